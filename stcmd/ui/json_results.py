"""--json: the stored results as JSON."""

import json
from typing import Any

from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace


def results_as_json(workspace: Workspace) -> str:
    kinds = {"r": workspace.r.values, "e": workspace.e.values}
    return json.dumps({k: {name: _plain(v) for name, v in kinds[k].items()} for k in kinds})


def _plain(value: Stored) -> Any:
    if isinstance(value, Matrix):
        values = [[_plain(number) for number in row] for row in value.values.tolist()]
        return {"rows": value.rows, "columns": value.columns, "values": values}
    if isinstance(value, str):
        return value
    if value >= MISSING:
        return None
    return int(value) if value.is_integer() and abs(value) < 2**53 else value
