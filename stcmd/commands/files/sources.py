"""Reading the file that a command names."""

from stcmd.commands.files.paths import existing_file
from stcmd.data.dataset import Dataset
from stcmd.data.files.dta_reader import read_dta


def read_named_dta(typed: str) -> Dataset:
    """The data in a .dta file whose name is as typed: quoted or not, with or without `.dta`."""
    path = existing_file(typed, ".dta")
    data = read_dta(path)
    data.filename = str(path)
    return data
