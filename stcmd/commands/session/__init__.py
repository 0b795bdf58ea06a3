"""Settings and the session"""
