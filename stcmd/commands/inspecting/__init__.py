"""Looking at the data"""
