"""Power and sample size"""
