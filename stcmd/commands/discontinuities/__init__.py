"""Regression discontinuities"""
