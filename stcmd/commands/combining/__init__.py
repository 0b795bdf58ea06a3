"""Combining and reshaping data sets"""
