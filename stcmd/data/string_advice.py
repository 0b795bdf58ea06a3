"""What to tell a user whose string variable stands where a number is needed."""

import re
from collections.abc import Callable
from unicodedata import normalize

_DECORATION = "$€£%, "
_UNDECORATED = str.maketrans("", "", _DECORATION)
_DECIMAL_COMMA = re.compile(r",(?!\d{3}(?!\d))")
# Spellings that destring cannot undo: how to undo each here, and how in Stata.
_RESPELLINGS: dict[str, Callable[[str], str]] = {
    'ustrnormalize({}, "nfkc")': lambda text: normalize("NFKC", text),
    'usubinstr({}, "−", "-", .)': lambda text: text.replace("−", "-"),
    'ustrregexra({}, "[(](.+)[)]", "-$1")': lambda text: re.sub("[(](.+)[)]", r"-\1", text),
    'ustrregexra({}, "(.+)-$", "-$1")': lambda text: re.sub("(.+)-$", r"-\1", text),
}


def conversion_advice(name: str, column: list[str]) -> str:
    """The command that makes the column numeric and loses least."""
    texts = _distinct(column)
    odd = [text for text in texts if not _is_number(text)]
    if not odd:
        return f"{name} is a string; `destring {name}, replace` makes it numeric"
    if advice := spelling_advice(name, texts):
        return advice
    words = [text for text in odd if not _is_number(text.translate(_UNDECORATED))]
    cause = f'{name} is a string because it holds "{(words or odd)[0]}"'
    if len(words) == len(texts):
        return f"{cause}; `encode {name}, generate(NEW)` turns its categories into numbers"
    decorated = " ".join(set(odd) - set(words))
    command = f"destring {name}, replace{_cleaning_options(decorated, odd)}"
    if words:
        return f"{cause}; `{command} force` makes such values missing"
    return f"{cause}; `{command}` makes it numeric"


def spelling_advice(name: str, column: list[str]) -> str | None:
    """The commands that read numbers such as (3.5), 3.5-, $12 or 4%, if all are numbers."""
    example, steps, odd = None, set(), []
    for text in _distinct(column):
        plain = text
        for step, respell in _RESPELLINGS.items():
            if not _is_number(plain.translate(_UNDECORATED)) and respell(plain) != plain:
                plain = respell(plain)
                steps.add(step)
        if not _is_number(plain.translate(_UNDECORATED)):
            return None
        if plain.split() != text.split() or not set(text).isdisjoint(_DECORATION.strip(", ")):
            example = example or text
        odd += [plain] * (not _is_number(plain))
    if example is None:
        return None
    cure = f"`destring {name}, replace{_cleaning_options(' '.join(odd), odd)}` makes it numeric"
    if steps:
        expression = name
        for step in filter(steps.__contains__, _RESPELLINGS):
            expression = step.format(expression)
        meaning = "if brackets mean a minus, " * ("[(]" in expression)
        cure = f"{meaning}after `replace {name} = {expression}`, {cure}"
    return f'{name} is a string because it holds "{example}"; {cure}'


def _distinct(column: list[str]) -> list[str]:
    return [text for text in dict.fromkeys(column) if text.strip() not in ("", ".")]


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
    return text.isascii() and any(map(str.isdigit, text))
