"""Regression models and means"""
