"""Tables for papers"""
