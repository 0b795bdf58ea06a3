"""Reading the parts of one command: arguments, options, and lists of variables or numbers."""
