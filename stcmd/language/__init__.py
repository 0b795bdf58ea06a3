"""Stata's language: reading do-files, macros, parsing, expressions and the interpreter."""
