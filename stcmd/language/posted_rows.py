"""The `(exp) (exp) ...` of post and frame post."""

from collections.abc import Mapping

from stcmd.data.storage import NUMERIC_TYPES
from stcmd.errors import StataError, type_mismatch
from stcmd.language.expressions.evaluator import evaluate_scalar
from stcmd.language.parsing.words import group_end
from stcmd.language.workspace import Workspace


def posted_row(workspace: Workspace, text: str, types: Mapping[str, str]) -> list[float | str]:
    """One value for each variable, whose storage types are given by name."""
    text, row = text.strip(), []
    while text:
        end = group_end(text, 0) if text[0] == "(" else None
        if end is None:
            raise StataError(198, "post command requires expressions be bound in parentheses")
        row.append(evaluate_scalar(workspace, text[:end]))
        text = text[end:].lstrip()
    if len(row) != len(types):
        raise StataError(198, f"post:  {len(types)} expressions expected and {len(row)} found")
    for value, (variable, storage) in zip(row, types.items(), strict=True):
        if isinstance(value, str) == (storage in NUMERIC_TYPES):
            raise type_mismatch(f"{variable} is {storage}")
    return row
