"""What margins keeps for replay and for marginsplot."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from stcmd.data.matrix import Matrix
from stcmd.errors import StataError
from stcmd.estimation.margins.display import Layout
from stcmd.estimation.margins.report import Report
from stcmd.language.results import ModelRecord
from stcmd.language.workspace import Workspace


@dataclass(frozen=True)
class MarginsRecord(ModelRecord):
    title: str
    nobs: float
    model_vce: str
    legend: tuple[str, ...]
    prediction: str  # its label
    report: Report
    layout: Layout
    at: Matrix
    level: float
    compared: Report | None = None  # under pwcompare, the margins whose differences are reported
    tables: Mapping[str, Any] | None = None  # the options within contrast() or pwcompare()


@dataclass
class LastMargins:
    """Holds for as long as the coefficients that they came from are the active ones."""

    record: MarginsRecord | None = None
    coefficients: Matrix | None = None


def remember(workspace: Workspace, record: MarginsRecord) -> None:
    last = workspace.state(LastMargins)
    last.record, last.coefficients = record, workspace.e.matrices["b"]


def last_margins(workspace: Workspace) -> MarginsRecord:
    last = workspace.state(LastMargins)
    if isinstance(workspace.e.detail, MarginsRecord):
        return workspace.e.detail
    if last.record is None or last.coefficients is not workspace.e.matrices.get("b"):
        raise StataError(301, "previous command was not margins")
    return last.record
