"""Numerics. Engines take arrays, return frozen dataclasses, and print nothing."""
