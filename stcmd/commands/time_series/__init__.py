"""Autocorrelations, unit roots and moving averages."""
