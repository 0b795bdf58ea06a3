"""Intervals, centiles and tests of normality"""
