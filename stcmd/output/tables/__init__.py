"""Tables for papers: one model, and a writer for each file format."""
