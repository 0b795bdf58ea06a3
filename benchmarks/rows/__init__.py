"""One module for each kind of work; its `compare()` yields the rows of the table."""
