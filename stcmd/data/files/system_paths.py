"""File names as do-files spell them, on any system."""

import os


def system_path(name: str) -> str:
    """`\\` separates folders, and `~` is the user's home."""
    return os.path.expanduser(name.replace("\\", "/"))
