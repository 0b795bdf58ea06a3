"""Several data sets in memory, and links between them."""
