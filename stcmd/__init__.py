"""stcmd: a fast command-line tool that speaks Stata."""

__version__ = "0.1.0"
