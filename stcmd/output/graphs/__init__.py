"""The layer model of a graph, and its matplotlib renderer."""
