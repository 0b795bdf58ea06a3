"""Named lists of variables"""
