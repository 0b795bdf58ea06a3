"""The layer model of a graph, and its renderers."""
