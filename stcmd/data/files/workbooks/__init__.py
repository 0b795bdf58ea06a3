"""Workbooks as files: reading their cells, and changing some while the rest stays as it is."""
