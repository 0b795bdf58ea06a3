"""Lasso inference"""
