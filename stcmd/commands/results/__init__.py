"""Stored results"""
