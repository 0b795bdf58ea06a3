"""nestreg and stepwise: one model fitted with more or fewer of its terms."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.data.factors import variables_in
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.errors import StataError
from stcmd.estimation.store import store_estimates
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.options import raw, real
from stcmd.language.parsing.varlists import parse_terms, parse_varlist
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.named_rows import cells, named_rows
from stcmd.output.text import result


@dataclass(frozen=True)
class _Model:
    """An estimation command whose terms can be left out, on the rows that have them all."""

    workspace: Workspace
    name: str
    depvar: str
    terms: list[str]  # each a variable or a group in parentheses
    rest: str

    @staticmethod
    def of(call: Call) -> "_Model":
        name, _, text = call.arguments.command.strip().partition(" ")
        typed, data = parse_arguments(text), call.workspace.data
        depvar, *words = re.findall(r"(?:[^\s()]|\((?:[^()]|\([^()]*\))*\))+", typed.body) or [""]
        terms: list[str] = []
        for word in words:
            if word.startswith("(") and word.endswith(")"):
                terms.append(word[1:-1].strip())
            else:
                terms += [word] if set(word) & set(".#") else parse_varlist(word, data)
        if not terms:
            raise StataError(102, "too few variables specified")
        names = ", ".join(variables_in(parse_terms(" ".join(terms), data)))
        rest = f"if ({typed.condition or 1}) & !missing({names})"
        rest += f" in {typed.range}" if typed.range else ""
        rest += " [{}={}]".format(*typed.weight) if typed.weight else ""
        return _Model(
            call.workspace, name, depvar, terms, f"{rest}, {' '.join(map(str, typed.options))}"
        )

    def fit(self, terms: Sequence[str], quietly: bool = True) -> None:
        line = f"{self.name} {self.depvar} {' '.join(terms)} {self.rest}"
        self.workspace.interpreter.execute("quietly " * quietly + line)

    def test(self, term: str) -> dict[str, float]:
        """The Wald test of a term in the last fit."""
        hint = "it is constant, or collinear with other terms"
        try:
            self.workspace.interpreter.execute(f"quietly testparm {term}")
        except StataError as error:
            raise StataError(498, f"{term} cannot be tested", hint) from error
        if not self.workspace.r.scalars.get("p", MISSING) < MISSING:
            raise StataError(498, f"{term} cannot be tested", hint)
        return self.workspace.r.scalars


@command(
    "nestreg",
    "Add blocks of terms to a model one by one, and test each",
    form=Form.PREFIX,
    options=[
        Option("QUIetly", "do not show the models"),
        Option("store", "keep them as stub1, stub2 and so on", raw("stub")),
    ],
    notes="A block is a variable, or several in parentheses.",
    stores={"r(wald)": "the table"},
    examples=["sysuse auto\nnestreg, quietly: regress mpg weight (price turn)"],
)
def nestreg(workspace: Workspace, call: Call) -> None:
    model, out, rows, before = _Model.of(call), workspace.out, [], np.nan
    for number, term in enumerate(model.terms, 1):
        out.line()
        out.line(f"Block {number}: ", result(term))
        model.fit(model.terms[:number], call.options["quietly"])
        if stub := call.options["store"]:
            store_estimates(workspace, f"{stub}{number}")
        r, r2 = model.test(term), workspace.e.scalars.get("r2", np.nan)
        row = {key: r[key] for key in ("F", "chi2", "df", "df_r", "p") if key in r}
        rows.append(row | ({"R2": r2, "change": r2 - before} if "F" in r else {}))
        before = r2
    formats = {"F": "%9.2f", "chi2": "%9.2f", "df": "%9.0f", "df_r": "%9.0f"}
    titles = {"df": "Block df", "df_r": "Resid. df", "p": "p-value", "change": "Change"}
    shown = {
        str(number): "".join(cells([v], formats.get(key, "%7.4f"), 11) for key, v in row.items())
        for number, row in enumerate(rows, 1)
    }
    heading = "".join(titles.get(key, key).rjust(11) for key in rows[0])
    out.table(named_rows("Block", heading, shown, stub=7))
    workspace.r = Results(
        {"wald": Matrix.of([[*row.values()] for row in rows], [*shown], [*rows[0]])}
    )


@command(
    "stepwise",
    "Choose a model's terms by their Wald tests",
    form=Form.PREFIX,
    options=[
        Option("pr", "remove a term whose p-value is at least this", real(0, 1)),
        Option("pe", "add a term whose p-value is below this", real(0, 1)),
        Option("FORWard", "with both, start from the empty model"),
        Option("LOCkterm1", "keep the first term"),
    ],
    notes="The final model's p-values take no account of the search, and so are too small. "
    "The lasso's inference commands, such as dsregress, allow for it.",
    examples=["sysuse auto\nstepwise, pr(.2): regress mpg weight (price turn) headroom"],
)
def stepwise(workspace: Workspace, call: Call) -> None:
    model, removal, entry = _Model.of(call), call.options["pr"], call.options["pe"]
    if (removal is None and entry is None) or (None not in (removal, entry) and removal <= entry):
        raise StataError(198, "give pr() or pe(), and with both a pr() above pe()")
    locked, is_forward = (
        model.terms[: call.options["lockterm1"]],
        call.options["forward"] or removal is None,
    )
    kept, seen, out = (
        list(locked if is_forward else model.terms),
        set[frozenset[str]](),
        workspace.out,
    )
    out.line()
    out.line(f"Wald test, begin with {'empty' if is_forward else 'full'} model:")

    def p_after_adding(term: str) -> float:
        model.fit([*kept, term])
        return model.test(term)["p"]

    def remove() -> None:
        model.fit(kept)
        tests = [(model.test(term)["p"], term) for term in kept if term not in locked]
        if tests and (worst := max(tests))[0] >= removal:
            kept.remove(worst[1])
            out.line(f"p = {worst[0]:.4f} >= {removal:.4f}, removing ", result(worst[1]))

    def add() -> None:
        tests = [(p_after_adding(term), term) for term in model.terms if term not in kept]
        if tests and (best := min(tests))[0] < entry:
            kept.append(best[1])
            out.line(f"p = {best[0]:.4f} <  {entry:.4f}, adding ", result(best[1]))

    steps = [remove] * (removal is not None) + [add] * (entry is not None)
    while frozenset(kept) not in seen:
        seen.add(frozenset(kept))
        for step in steps[:: -1 if is_forward else 1]:
            step()
    model.fit(kept, quietly=False)
