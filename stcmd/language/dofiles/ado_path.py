"""Where ado-files are looked for."""

import os
from pathlib import Path


class AdoPath:
    """The folders in the order of the search, each a path or the code word of one."""

    survives_clear = True

    def __init__(self) -> None:
        home = Path(os.path.expanduser("~"), "ado")
        self.named = {
            "PERSONAL": os.environ.get("STCMD_PERSONAL") or (home / "personal").as_posix(),
            "PLUS": (home / "plus").as_posix(),
            "OLDPLACE": home.as_posix(),
            "STATA": "",
            "BASE": "",
            "SITE": "",
        }
        # PLUS holds what Stata installed, most of which needs Mata; `adopath + PLUS` adds it.
        self.entries = [".", "PERSONAL"]

    def folder(self, entry: str) -> str:
        return self.named.get(entry, entry)

    def find(self, name: str) -> Path | None:
        """A file may also lie in a subfolder named by its first letter."""
        if not name.isidentifier():
            return None
        folders = [Path(own).expanduser() for own in map(self.folder, self.entries) if own]
        paths = (folder / part / f"{name}.ado" for folder in folders for part in ("", name[0]))
        return next((path for path in paths if os.path.isfile(path)), None)
