"""The data set, its storage types and formats, factor expansion, and file formats."""
