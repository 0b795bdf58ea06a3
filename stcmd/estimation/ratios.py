"""The options that show estimates exponentiated, for commands that follow any model."""

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import Option

ODDS_RATIO = "Odds ratio"
_HEADINGS = {"or": ODDS_RATIO, "irr": "IRR", "hr": "Haz. ratio", "rrr": "RRR", "eform": "exp(b)"}
RATIO_OPTIONS = [
    Option("EForm" if name == "eform" else name, f"show exp() of it as {heading}")
    for name, heading in _HEADINGS.items()
]


def ratio_heading(call: Call) -> str:
    """Empty if none of them was given."""
    headings = [heading for name, heading in _HEADINGS.items() if call.options[name]]
    if len(headings) > 1:
        raise StataError(198, "only one of " + ", ".join(_HEADINGS) + " may be specified")
    return "".join(headings)
