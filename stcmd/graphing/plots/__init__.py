"""The plot types of twoway, each of which turns a typed plot into layers."""
