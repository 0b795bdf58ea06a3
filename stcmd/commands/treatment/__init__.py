"""Treatment effects"""
