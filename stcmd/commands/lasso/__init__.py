"""Lassos and their diagnostics"""
