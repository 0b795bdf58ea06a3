"""Models whose group effects are absorbed, and not estimated one by one."""
