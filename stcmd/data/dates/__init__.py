"""Stata's calendar, and dates as text."""
