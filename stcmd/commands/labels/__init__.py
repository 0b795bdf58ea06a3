"""Labels, formats and notes"""
