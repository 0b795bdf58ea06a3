"""Resampling, simulation and results by group."""
