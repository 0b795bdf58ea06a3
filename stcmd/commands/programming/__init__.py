"""Programming"""
