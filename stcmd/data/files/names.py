"""Valid variable names from the headings that other programs allow."""

import unicodedata
from collections.abc import Callable, Sequence

from stcmd.data.variable import is_valid_name

LONGEST_NAME = 32
LONGEST_LABEL = 80
CASES: dict[str, Callable[[str], str]] = {"lower": str.lower, "upper": str.upper, "preserve": str}


def squeezed_name(heading: str, case: str) -> str:
    """Stata's rule for imports: leave out what a name cannot hold, and leading digits."""
    name = "".join(filter(_fits_in_name, CASES[case](unicodedata.normalize("NFC", heading))))
    return name.lstrip("0123456789")[:LONGEST_NAME]


def underscored_name(heading: str) -> str:
    """The rule of strtoname(): `_` for what a name cannot hold, and before a leading digit."""
    letters = unicodedata.normalize("NFC", heading.strip())
    name = "".join(letter if _fits_in_name(letter) else "_" for letter in letters)
    return (name if not name or is_valid_name(name[:LONGEST_NAME]) else "_" + name)[:LONGEST_NAME]


def distinct_names(
    wishes: Sequence[str],
    spares: Sequence[str] | None = None,
    allowed: Callable[[str], bool] = is_valid_name,
) -> list[str]:
    """Each wish that is valid and not yet taken; for the rest the spare name, `v#` by default."""
    granted = {wish: place for place, wish in reversed(list(enumerate(wishes))) if allowed(wish)}
    names = []
    for place, name in enumerate(wishes):
        if granted.get(name) != place:
            name = spares[place] if spares else f"v{place + 1}"
            while name in granted:
                name += "_"
            granted[name] = place
        names.append(name)
    return names


def heading_label(heading: str) -> str:
    return " ".join(heading.split())[:LONGEST_LABEL]


def _fits_in_name(letter: str) -> bool:
    return letter == "_" or (letter.isalnum() and f"a{letter}".isidentifier())
