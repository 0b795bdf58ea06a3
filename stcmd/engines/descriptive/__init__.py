"""Summaries of columns and groups, and the classical tests."""
