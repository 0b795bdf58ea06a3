"""Checks and plots after a model."""
