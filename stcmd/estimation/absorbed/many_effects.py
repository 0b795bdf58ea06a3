"""What reghdfe and ivreghdfe share: options, singletons, and the effects' degrees of freedom.

The rules are those of Correia (2015, 2016).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcmd.data.factors import Term
from stcmd.data.matrix import Matrix
from stcmd.engines.regression.absorbing import MOST_ITERATIONS, TOLERANCE, Absorber
from stcmd.engines.regression.group_structure import connected_sets, is_nested, without_singletons
from stcmd.errors import StataError
from stcmd.estimation.absorbed.terms import AbsorbedTerm, absorbed_variables, parse_absorbed
from stcmd.estimation.absorbed.within import Within, engine_weights
from stcmd.estimation.dependence import cluster_ways
from stcmd.estimation.sample import ModelSample, model_sample
from stcmd.estimation.variance import Vce
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import NEWVAR, integer, raw, real
from stcmd.language.parsing.words import abbreviates
from stcmd.language.results import Estimates, Stored
from stcmd.output.text import BAR, Table, frame, result
from stcmd.output.transcript import Transcript

ABSORB = Option(
    "Absorb",
    "the effects, as in absorb(id state#year id#c.t id##c.t); name=id or `, savefe` saves them",
    raw("absvars"),
)
RESIDUALS = Option(
    "RESiduals", "save the residuals, by default as _reghdfe_resid", NEWVAR, bare="_reghdfe_resid"
)
_KEEP = Option("KEEPSINgletons", "keep the observations that are alone in a group")
_TOLERANCE = Option(
    "TOLerance", "when to stop demeaning; the default is 1e-8", real(1e-16, 0.1), TOLERANCE
)
_ITERATE = Option("ITERate", "the most demeaning steps", integer(1), MOST_ITERATIONS)
_MAXITER = Option("MAXITerations", "the same as iterate()", integer(1))
_FREEDOM = Option(
    "DOFadjustments",
    "which redundant effects to look for: all, none, or some of pairwise, firstpair, clusters "
    "and continuous",
    raw("kinds"),
    "all",
)
NO_FOOTNOTE = Option("noFOOTnote", "leave out the table of absorbed degrees of freedom")
ABSORB_OPTIONS = [ABSORB, RESIDUALS, _KEEP, _TOLERANCE, _ITERATE, _MAXITER, _FREEDOM]
ABSORB_STORES = {
    "e(df_a), e(df_a_nested)": "the effects that cost degrees of freedom, and those in clusters",
    "e(num_singletons), e(N_full)": "the singletons dropped, and the observations with them",
    "e(absvars), e(dof_table)": "the absorbed terms, and the table of their degrees of freedom",
}
_ADJUSTMENTS = ("PAIRwise", "FIRSTpair", "CLusters", "CONTinuous", "all", "none")
_TABLE_COLUMNS = ["Categories", "Redundant", "Coefficients", "Inexact", "Nested"]


@dataclass(frozen=True)
class ManyEffects:
    rows: ModelSample
    terms: list[AbsorbedTerm]
    absorber: Absorber
    singletons: int
    table: Matrix  # a row for each intercept and slope

    @property
    def has_intercept(self) -> bool:
        return any(term.intercept for term in self.terms)

    @property
    def estimated(self) -> int:
        return int(self.table.values[:, 2].sum())

    @property
    def nested(self) -> int:
        return int(self.table.values[:, 0] @ self.table.values[:, 4])

    @property
    def costly(self) -> int:
        """What the variance is charged for: effects within clusters count as one constant."""
        return self.estimated + (self.nested > 0)

    def report(self, out: Transcript, own: Within) -> None:
        for name in own.absorbed:
            out.line(f"note: {name} is probably collinear with the fixed effects")
        out.line(f"(MWFE estimator converged in {own.iterations} iterations)")

    def stored(self, own: Within) -> dict[str, Stored]:
        initial, redundant = self.table.values[:, :2].sum(axis=0)
        joined = {True: "##", False: "#"}
        typed = [
            f"{t.groups}{joined[t.intercept]}c.({' '.join(t.slopes)})" if t.slopes else t.names[0]
            for t in self.terms
        ]
        return {
            "N_hdfe": len(self.terms),
            "N_hdfe_extended": len(self.table.rows),
            "df_a": self.estimated,
            "df_a_initial": initial,
            "df_a_redundant": redundant,
            "df_a_nested": self.nested,
            "num_singletons": self.singletons,
            "N_full": self.rows.sampling.whole_nobs + self.singletons,
            "ic": own.iterations,
            "absvars": " ".join(typed),
            "extended_absvars": " ".join(self.table.rows),
            "dof_table": self.table,
        }


def many_effects(call: Call, vce: Vce, depvar: str, model: Sequence[Term]) -> ManyEffects:
    """The sample without singletons, and what absorbs the effects on it."""
    data, typed = call.workspace.data, call[ABSORB]
    terms = [AbsorbedTerm("")] if typed is None else parse_absorbed(typed, data)
    vce = replace(vce, fewest_clusters=True)
    rows = model_sample(call, vce, [depvar], model, True, groups=absorbed_variables(terms))
    effects, singletons = [term.effect(data, rows.sample.rows) for term in terms], 0
    if not call[_KEEP]:
        counts = rows.sample.weights if rows.sample.weight_kind == "fweight" else None
        keep = without_singletons([effect.codes for effect in effects], counts)
        if singletons := len(keep) - int(np.count_nonzero(keep)):
            call.workspace.out.line(f"(dropped {singletons} singleton observations)")
            rows = rows.narrowed(keep)
            effects = [term.effect(data, rows.sample.rows) for term in terms]
    if rows.sample.nobs < 2:
        hint = "every observation is alone in one of its groups" if singletons else None
        raise StataError(2001, "insufficient observations", hint)
    steps = call[_MAXITER] or call[_ITERATE]
    absorber = Absorber(effects, engine_weights(rows), call[_TOLERANCE], steps)
    names = [name for term in terms for name in term.names]
    table = _freedom(rows, absorber, _adjustments(call[_FREEDOM]))
    return ManyEffects(rows, terms, absorber, singletons, Matrix.of(table, names, _TABLE_COLUMNS))


def _adjustments(text: str) -> set[str]:
    found = set()
    for word in text.split():
        kinds = [kind.lower() for kind in _ADJUSTMENTS if abbreviates(word, kind)]
        if not kinds:
            raise StataError(198, f"{word} not allowed in dofadjustments()", culprit=word)
        found.update(["pairwise", "clusters", "continuous"] if kinds == ["all"] else kinds)
    return found


def _freedom(rows: ModelSample, absorber: Absorber, adjustments: set[str]) -> list[list[float]]:
    effects, ways = absorber.effects, cluster_ways(rows.vce, rows.sampling)
    nested = [
        "clusters" in adjustments and any(is_nested(own.codes, own.count, way) for way in ways)
        for own in effects
    ]
    has_constant = any(
        own.intercept and inside for own, inside in zip(effects, nested, strict=True)
    )
    table, earlier = list[list[float]](), list[int]()
    for number, (effect, inside) in enumerate(zip(effects, nested, strict=True)):
        count = effect.count
        if effect.intercept and inside:
            table.append([count, count, 0, 0, 1])
        elif effect.intercept:
            paired = "pairwise" in adjustments or ("firstpair" in adjustments and len(earlier) == 1)
            others = [effects[j] for j in earlier if paired]
            sets = [connected_sets(o.codes, o.count, effect.codes, count) for o in others]
            redundant = max([int(has_constant or bool(earlier)), *sets])
            table.append([count, redundant, count - redundant, len(earlier) > paired, 0])
            earlier.append(number)
        for empty in absorber.empty_slopes(number):
            redundant = count if inside else empty * ("continuous" in adjustments)
            table.append([count, redundant, count - redundant, not inside, inside])
    return table


def freedom_table(e: Estimates) -> Table:
    names, values = e.macros["extended_absvars"].split(), e.matrices["dof_table"].values
    width, table = max(12, *(len(name) + 1 for name in names)), Table()
    table.add("Absorbed degrees of freedom:")
    table.add(frame("-" * (width + 41) + "+"))
    table.add("Absorbed FE ".rjust(width + 1), BAR, " Categories  - Redundant  = Num. Coefs ", BAR)
    table.add(frame("-" * (width + 1) + "+" + "-" * 39 + "|"))
    for name, (count, redundant, left, inexact, nested) in zip(names, values, strict=True):
        cells = result(f"{count:10.0f}{redundant:12.0f}{left:12.0f}")
        mark = "*" if nested else "?" if inexact else ""
        table.add(f"{name:>{width}} ", BAR, cells, mark.rjust(5), BAR)
    table.add(frame("-" * (width + 41) + "+"))
    if values[:, 3].any():
        table.add("? = number of redundant parameters may be higher")
    if values[:, 4].any():
        table.add("* = FE nested within cluster; treated as redundant for DoF computation")
    return table
