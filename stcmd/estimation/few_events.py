"""The note that a binary or count outcome has too few events for its coefficients."""

from collections.abc import Mapping

from stcmd.language.advice import Advice
from stcmd.wording import counted

_FEWEST_EVENTS = 10  # for each coefficient


def few_events_advice(
    depvar: str, events: Mapping[str, float], coefficients: int, which: str = "", remedy: str = ""
) -> list[Advice]:
    """`events` has a count for each noun; `which` and `remedy` start with a space."""
    return [
        Advice(
            "few_events",
            f"{depvar} has only {counted(count, kind)} for "
            f"{counted(coefficients, 'coefficient')}{which}. With under {_FEWEST_EVENTS} for "
            f"each, the estimates may be biased and the intervals far too narrow.{remedy}",
        )
        for kind, count in events.items()
        if count < _FEWEST_EVENTS * coefficients
    ]
