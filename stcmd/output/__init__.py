"""Tables and graphs as data, and their renderers."""
