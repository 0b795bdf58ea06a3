"""Files as commands name, read and write them."""
