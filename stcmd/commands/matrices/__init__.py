"""Scalars and matrices"""
