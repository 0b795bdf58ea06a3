"""Kernel smoothing."""
