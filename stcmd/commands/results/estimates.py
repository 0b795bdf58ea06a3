"""estimates: keeping results by name, and bringing them back."""

import math
from dataclasses import replace

from stcmd.commands.registry import subcommands
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.errors import StataError
from stcmd.estimation.store import (
    ACTIVE,
    StoredEstimates,
    active_estimates,
    find_estimates,
    store_estimates,
)
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option
from stcmd.language.parsing.arguments import parse_arguments, unquote
from stcmd.language.parsing.options import TEXT, integer
from stcmd.language.results import Estimates, Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficient_stub import fitted
from stcmd.output.layouts.model_header import count_text
from stcmd.output.text import BAR, Table, frame, result

_TWO_MODELS = (
    "sysuse auto\nregress mpg weight\nestimates store small\n"
    "regress mpg weight i.foreign\nestimates store large\n"
)


def _one_name(call: Call) -> str:
    names = call.arguments.body.split()
    if len(names) != 1:
        raise StataError(
            103 if names else 100, "too many names specified" if names else "name required"
        )
    return names[0]


def _set_title(workspace: Workspace, title: str) -> None:
    active = active_estimates(workspace)
    workspace.e = replace(active, values={**active.values, "estimates_title": title})


@command(
    "ESTimates STOre",
    "Keep the last estimates under a name",
    usage="name",
    options=[Option("Title", "a title for them", TEXT), Option("nocopy", "then clear e()")],
    examples=[_TWO_MODELS + "estimates dir"],
)
def store(workspace: Workspace, call: Call) -> None:
    if call.options["title"] is not None:
        _set_title(workspace, call.options["title"])
    store_estimates(workspace, _one_name(call))
    if call.options["nocopy"]:
        workspace.e = Estimates()


class _Held(dict[str, Estimates]):
    """What `_estimates hold` put aside."""


@command(
    "_ESTimates Hold",
    "Put the last estimates aside",
    usage="name",
    options=[
        Option("Copy", "leave them active too"),
        Option("Restore", "bring them back when the program or do-file ends"),
        Option("NULLok", "also if there are none"),
    ],
    examples=["sysuse auto\nregress mpg weight\n_estimates hold mine\n_estimates unhold mine"],
)
def hold(workspace: Workspace, call: Call) -> None:
    held, name = workspace.state(_Held), _one_name(call)
    held[name] = workspace.e if call.options["nullok"] else active_estimates(workspace)
    if call.options["restore"]:
        at_end = workspace.interpreter.invocation.at_end
        at_end.append(lambda: setattr(workspace, "e", held.pop(name, workspace.e)))
    if not call.options["copy"]:
        workspace.e = Estimates()


@command(
    "_ESTimates Unhold", "Bring them back", usage="name", options=[Option("not", "forget them")]
)
def unhold(workspace: Workspace, call: Call) -> None:
    held, name = workspace.state(_Held), _one_name(call)
    if name not in held:
        raise StataError(111, f"estimation result {name} not found", culprit=name)
    estimates = held.pop(name)
    workspace.e = workspace.e if call.options["not"] else estimates


@command("_ESTimates clear", "Forget all that were put aside")
def forget_held(workspace: Workspace, call: Call) -> None:
    workspace.state(_Held).clear()


@command(
    "ESTimates for",
    "Run a command after each of some stored estimates",
    usage="names",
    form=Form.PREFIX,
    examples=[_TWO_MODELS + "estimates for small large: test weight"],
)
def for_each(workspace: Workspace, call: Call) -> None:
    active = workspace.e
    for name, e in find_estimates(workspace, call.arguments.body):
        workspace.e = e
        workspace.out.line()
        workspace.out.line("Model ", result(name))
        workspace.interpreter.execute(call.arguments.command)
    workspace.e = active


@command("ESTimates TITle", "Give the last estimates a title", usage=": text", form=Form.RAW)
def title(workspace: Workspace, call: Call) -> None:
    typed = call.rest.strip()
    if typed.startswith(":"):
        _set_title(workspace, unquote(typed[1:]))
    elif typed:
        raise StataError(198, "invalid syntax", "a colon comes before the title")
    else:
        workspace.out.line(result(active_estimates(workspace).macros.get("estimates_title", "")))


@command(
    "ESTimates REStore",
    "Make stored estimates the active ones",
    usage="name",
    examples=[_TWO_MODELS + "estimates restore small\npredict fitted"],
)
def restore(workspace: Workspace, call: Call) -> None:
    found = find_estimates(workspace, _one_name(call))
    if len(found) != 1:
        raise StataError(198, "name must identify one estimation result")
    name, workspace.e = found[0]
    workspace.out.line("(results ", result(name), " are active now)")


@command(
    "ESTimates DROP",
    "Forget stored estimates",
    usage="names",
    examples=[_TWO_MODELS + "estimates drop s*"],
)
def drop(workspace: Workspace, call: Call) -> None:
    if not call.arguments.body:
        raise StataError(100, "name required")
    for name, _ in find_estimates(workspace, call.arguments.body):
        if name == ACTIVE:
            workspace.e = Estimates()
        else:
            del workspace.state(StoredEstimates).by_name[name]


@command("ESTimates CLEAR", "Forget all stored estimates")
def clear(workspace: Workspace, call: Call) -> None:
    workspace.state(StoredEstimates).by_name.clear()


@command(
    "ESTimates DIR",
    "List the stored estimates",
    usage="[names]",
    stores={"r(names)": "their names"},
)
def directory(workspace: Workspace, call: Call) -> None:
    found = find_estimates(workspace, call.arguments.body or "_all")
    workspace.r = Results({"names": " ".join(name for name, _ in found)})
    if not found:
        return
    titles = [e.macros.get("estimates_title") or e.macros.get("title", "") for _, e in found]
    left = max(12, *(len(name) for name, _ in found))
    command_width = max(8, *(len(e.macros.get("cmd", "")) for _, e in found))
    depvar_width = max(10, *(len(e.macros.get("depvar", "")) for _, e in found))
    body = command_width + depvar_width + 16 + max(5, *map(len, titles))

    def cells(cmd: str, depvar: str, size: str, text: str) -> str:
        return f" {cmd:<{command_width}} {depvar:>{depvar_width}}{size:>11}  {text}"

    table = Table()
    table.rule(left + 2 + body)
    table.add(fitted("", left), BAR, cells("", "Dependent", "Number of", ""))
    table.add(fitted("Name", left), BAR, cells("Command", "variable", "param.", "Title"))
    table.rule(left + 1, body)
    for (name, e), text in zip(found, titles, strict=True):
        size = str(len(e.matrices["b"].columns)) if "b" in e.matrices else ""
        row = cells(e.macros.get("cmd", ""), e.macros.get("depvar", ""), size, text)
        table.add(fitted(name, left), BAR, result(row))
    table.rule(left + 2 + body)
    workspace.out.line()
    workspace.out.table(table)


def _refuse_subcommand(rest: str) -> None:
    """The subcommands that are built have declarations of their own."""
    if words := parse_arguments(rest).body.split():
        hint = "stcmd has estimates " + ", ".join(subcommands("estimates"))
        raise StataError(199, f"estimates {words[0]} is not supported by stcmd", hint, words[0])


@command(
    "ESTimates",
    "Show the last estimates again",
    usage="[subcommand]",
    other_options=True,
    check=_refuse_subcommand,
)
def replay_active(workspace: Workspace, call: Call) -> None:
    _refuse_subcommand(call.rest)
    replay(workspace, call)


@command(
    "ESTimates Replay",
    "Show stored estimates again",
    usage="[names]",
    other_options=True,
    notes="Options go to the command that made the estimates.",
    examples=[_TWO_MODELS + "estimates replay small large, noheader"],
)
def replay(workspace: Workspace, call: Call) -> None:
    active, out = workspace.e, workspace.out
    options = " ".join(map(str, call.other_options))
    for name, e in find_estimates(workspace, call.arguments.body):
        if "cmd" not in e.macros:
            raise StataError(301, "last estimates not found")
        name = e.macros.get("_estimates_name", "") if name == ACTIVE else name
        text = e.macros.get("estimates_title")
        out.line()
        out.line(frame("-" * out.linesize))
        out.line(f"Model {name}" if name else "active results", f" ({text})" if text else "")
        out.line(frame("-" * out.linesize))
        workspace.e = e
        workspace.interpreter.execute(f"{e.macros['cmd']}, {options}")
    workspace.e = active


@command(
    "ESTimates STATs",
    "Show the information criteria of stored estimates",
    usage="[names]",
    options=[Option("n", "the number of observations that BIC uses", integer(1))],
    stores={"r(S)": "the table"},
    examples=[_TWO_MODELS + "estimates stats small large"],
)
@command(
    "estat ic",
    "Show the information criteria of the last estimates",
    options=[Option("n", "the number of observations that BIC uses", integer(1))],
    stores={"r(S)": "the table"},
    examples=["sysuse auto\nlogit foreign mpg\nestat ic"],
)
def stats(workspace: Workspace, call: Call) -> None:
    found = find_estimates(workspace, call.arguments.body)
    if not found:
        return
    table, rows = Table(), []
    table.rule(77)
    headings = f"{'N':>11}{'ll(null)':>11}{'ll(model)':>11}{'df':>8}{'AIC':>11}{'BIC':>11}"
    table.add(fitted("Model", 12), BAR, headings)
    table.rule(13, 63)
    for name, e in found:
        known = with_criteria(e, call.options["n"])
        rows.append([known.get(key, MISSING) for key in ("N", "ll_0", "ll", "rank", "aic", "bic")])
        texts = [count_text(rows[-1][0]), *map(general, rows[-1][1:])]
        cells = "".join(map(str.rjust, texts, (11, 11, 11, 8, 11, 11)))
        name = e.macros.get("_estimates_name", name) if name == ACTIVE else name
        table.add(fitted(name, 12), BAR, result(cells))
    table.rule(77)
    out = workspace.out
    out.line()
    out.line("Akaike's information criterion and Bayesian information criterion")
    out.line()
    out.table(table)
    out.note(f"BIC uses N = {call.options['n'] or 'number of observations'}.")
    columns = ["N", "ll0", "ll", "df", "AIC", "BIC"]
    workspace.r = Results({"S": Matrix.of(rows, [name for name, _ in found], columns)})


def with_criteria(estimates: Estimates, nobs: float | None = None) -> dict[str, float]:
    """The scalars of e(), with aic and bic where there is a likelihood."""
    scalars = estimates.scalars | ({"N": nobs} if nobs else {})
    if any(scalars.get(key, MISSING) >= MISSING for key in ("ll", "rank", "N")):
        return scalars
    deviance, rank = -2 * scalars["ll"], scalars["rank"]
    return {"aic": deviance + 2 * rank, "bic": deviance + rank * math.log(scalars["N"])} | scalars
