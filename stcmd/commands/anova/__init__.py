"""Analysis of variance"""
