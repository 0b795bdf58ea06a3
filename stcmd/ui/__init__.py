"""The ways in: command line, batch runs and the REPL."""
