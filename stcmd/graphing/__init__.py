"""Graph options and plot layers, for every command that draws."""
