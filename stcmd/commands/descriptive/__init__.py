"""Descriptive statistics"""
