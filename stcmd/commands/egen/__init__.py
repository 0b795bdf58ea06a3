"""Group statistics and other generated variables"""
