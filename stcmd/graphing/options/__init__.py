"""Reading the options that set the look of a graph."""
