"""Parsing and evaluating expressions, and their functions."""
