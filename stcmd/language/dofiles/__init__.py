"""From a do-file's text to its statements: comments, blocks, macros and the echo."""
