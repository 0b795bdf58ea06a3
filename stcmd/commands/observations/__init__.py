"""Sorting and choosing observations"""
