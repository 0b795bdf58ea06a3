"""Stata's layouts for results on the screen."""
