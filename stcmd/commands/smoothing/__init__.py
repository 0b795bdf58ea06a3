"""Smoothing"""
