"""Tests that compare groups"""
