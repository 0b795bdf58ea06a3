"""Reading and writing data"""
