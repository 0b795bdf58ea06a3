"""Creating and changing variables"""
