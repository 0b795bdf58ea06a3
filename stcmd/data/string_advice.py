"""What to tell a user whose string variable stands where a number is needed."""

import re

_DECORATION = "$€£%, "
_UNDECORATED = str.maketrans("", "", _DECORATION)
_DECIMAL_COMMA = re.compile(r",(?!\d{3}(?!\d))")


def conversion_advice(name: str, column: list[str]) -> str:
    """The command that makes the column numeric and loses least."""
    texts = [text for text in dict.fromkeys(column) if text.strip() not in ("", ".")]
    odd = [text for text in texts if not _is_number(text)]
    if not odd:
        return f"{name} is a string; `destring {name}, replace` makes it numeric"
    words = [text for text in odd if not _is_number(text.translate(_UNDECORATED))]
    cause = f'{name} is a string because it holds "{(words or odd)[0]}"'
    if len(words) == len(texts):
        return f"{cause}; `encode {name}, generate(NEW)` turns its categories into numbers"
    decorated = " ".join(set(odd) - set(words))
    command = f"destring {name}, replace{_cleaning_options(decorated, odd)}"
    if words:
        return f"{cause}; `{command} force` makes such values missing"
    return f"{cause}; `{command}` makes it numeric"


def _cleaning_options(decorated: str, odd: list[str]) -> str:
    present = [mark for mark in _DECORATION.strip() if mark in decorated]
    if decorated and any(re.search(r"[\d$€£] [\d$€£%]", text) for text in odd):
        present.append(" ")
    has_decimal_comma = _DECIMAL_COMMA.search(decorated) is not None
    if has_decimal_comma:  # a point then separates thousands
        present = [mark for mark in present if mark != ","] + ["."] * ("." in decorated)
    ignored = f' ignore("{"".join(present)}")' if present else ""
    return ignored + " dpcomma" * has_decimal_comma


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return any(map(str.isdigit, text))
