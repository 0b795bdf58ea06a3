"""Characteristics, and the notes that are kept in them as note1, note2, ... with note0 the last."""

from collections.abc import Mapping

from stcmd.data.dataset import Dataset


def set_characteristics(data: Dataset, owner: str, texts: Mapping[str, str]) -> None:
    """Set characteristics of a variable or of "_dta". An empty text removes one."""
    merged = {**data.characteristics.get(owner, {}), **texts}
    data.characteristics[owner] = {name: text for name, text in merged.items() if text}
    if not data.characteristics[owner]:
        del data.characteristics[owner]
    data.changed = bool(data.names)


def notes_of(data: Dataset, owner: str) -> dict[int, str]:
    texts = data.characteristics.get(owner, {})
    numbers = [int(name[4:]) for name in texts if name[:4] == "note" and name[4:].isdecimal()]
    return {n: texts[f"note{n}"] for n in sorted(numbers) if n and f"note{n}" in texts}


def set_notes(data: Dataset, owner: str, notes: Mapping[int, str]) -> None:
    texts = {f"note{number}": "" for number in notes_of(data, owner)}
    texts |= {f"note{number}": text for number, text in notes.items()}
    set_characteristics(data, owner, texts | {"note0": str(max(notes, default=""))})
