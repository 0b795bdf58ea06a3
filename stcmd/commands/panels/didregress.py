"""didregress and xtdidregress: difference in differences by two-way fixed effects."""

import re
from dataclasses import replace

import numpy as np

from stcmd.commands.panels.did_model import DidModel, did_fit
from stcmd.commands.panels.structure import declared_panel, require_nested
from stcmd.data.factors import Column, Factor, Part, Term, expand
from stcmd.data.formats import format_value
from stcmd.data.matrix import Matrix
from stcmd.engines.regression.panels import Panels
from stcmd.errors import StataError
from stcmd.estimation.absorbed.terms import AbsorbedTerm
from stcmd.estimation.dependence import cells_of
from stcmd.estimation.display import show_table, table_of_estimates
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.post import add_to_estimates, post_estimates
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import CONSTANT, STORES, ModelSample, model_sample, report_dropped
from stcmd.estimation.variance import Vce, read_vce, variance_options
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Syntax
from stcmd.language.parsing.options import VARLIST, VARNAME, required_option
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.parsing.words import abbreviates
from stcmd.language.results import Estimates, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficient_stub import fitted
from stcmd.output.layouts.model_header import count_text, header
from stcmd.output.text import BAR, Table, as_line, result

_VCE = ("ols", "Robust")
_GROUP = Option("GRoup", "the variable at whose level treatment is given; required", VARLIST)
_TIME = Option("TIme", "the time variable; required", VARNAME)
_NO_EFFECTS = Option("NOGTEffects", "add no group and time effects")
_ALL = Option("AEQuations", "also show the controls and the time effects")
_MODEL = re.compile(r"\s*\((.*)\)\s*\(([^(),]*)(?:,([^()]*))?\)\s*")
_TITLE = "Difference-in-differences regression"
_SYNTAX: Syntax = {
    "usage": "(depvar [controls]) (treatment [, continuous])",
    "qualifiers": "if in",
    "weights": ("aweight", "fweight", "pweight"),
    "by": By.EACH_GROUP,
    "options": [_GROUP, _TIME, _NO_EFFECTS, *variance_options(_VCE), _ALL, *DISPLAY_OPTIONS],
    "notes": "Errors are clustered on the groups unless vce() says otherwise. Triple differences, "
    "aggregate(), wildbootstrap and vce(hc2) are not built.",
    "stores": {**STORES, "e(df_r)": "the degrees of freedom of t"},
}
_DATA = (
    "sysuse auto\ngenerate id = ceil(_n / 4)\nbysort id: generate t = _n\n"
    "generate treated = id > 9 & t > 2\n"
)


@command(
    "didregress",
    "Difference in differences for repeated cross sections",
    shared=_SYNTAX,
    examples=[_DATA + "didregress (mpg weight) (treated), group(id) time(t)"],
)
@command(
    "xtdidregress",
    "Difference in differences for a panel",
    shared=_SYNTAX,
    examples=[_DATA + "xtset id t\nxtdidregress (mpg) (treated), group(id) time(t)"],
)
def didregress(workspace: Workspace, call: Call) -> None:
    groups = call[_GROUP]
    run_estimator(call, _estimate, _show, [_ALL], resampled=groups[0] if groups else "")


def _read_model(call: Call) -> tuple[str, list[Term], str, bool]:
    """The outcome, the controls, the treatment, and whether that is continuous."""
    data, match = call.workspace.data, _MODEL.fullmatch(call.arguments.body)
    if not match:
        raise StataError(198, "invalid syntax", "write (depvar [controls]) (treatment)")
    option = (match[3] or "").strip()
    if option and not abbreviates(option, "CONTinuous"):
        raise StataError(198, f"option {option} not allowed", culprit=option)
    treatment = VARNAME.read(match[2].strip(), call.workspace)
    return *split_depvar(parse_terms(match[1], data)), treatment, bool(option)


def _estimate(workspace: Workspace, call: Call) -> None:
    data, (depvar, controls, treatment, continuous) = workspace.data, _read_model(call)
    groups, time, is_panel = call[_GROUP], call[_TIME], call.command.name == "xtdidregress"
    if not groups or (not time and len(groups) == 1):
        raise required_option(_TIME if groups else _GROUP)
    if len(groups) > 1 or not time:
        hint = "use reghdfe, and absorb the interactions of the groups and time"
        raise StataError(198, "several group variables are not supported by stcmd", hint)
    group, vce = groups[0], read_vce(call, _VCE)
    panel = declared_panel(data) if is_panel else ""
    if not vce.cluster and not (call.options["vce"] or call.options["robust"]):
        vce = Vce("cluster", group)
    elif is_panel and vce.kind == "robust":
        vce = Vce("cluster", panel)
    absorbed = panel or ("" if call[_NO_EFFECTS] else group)
    terms = [*controls, *[(Factor(time, categorical=True),)] * (not call[_NO_EFFECTS])]
    rows = model_sample(call, vce, [depvar, treatment, time], terms, True, [group, panel or group])
    if is_panel:
        require_nested(rows, Panels(cells_of(panel, data, rows.sample.rows).codes), panel)
    about, advice = _timing(rows, treatment, group, time, continuous)
    effect = Column((Part(treatment, None if continuous else 1),))
    # The treatment comes last, so that it is the one to go if nothing identifies it.
    fit, columns, freedom = did_fit(
        rows, depvar, [*expand(terms, data, rows.sample.rows), effect], absorbed, is_panel
    )
    if columns[-1].status:
        hint = "the effects and controls explain it; is there a control group, and a period before?"
        raise StataError(459, f"the effect of {treatment} is not identified", hint, treatment)
    report_dropped(workspace.out, columns)
    stored: dict[str, Stored] = {
        "N": rows.sampling.whole_nobs,
        "df_r": freedom,
        "rss": fit.residual_squares,
        "rank": fit.rank,
        **about,
        "tvar": treatment,
        "groupvars": group,
        "timevar": time,
        "absvar": absorbed,
        "title": _TITLE,
        "treatment_type": "continuous" if continuous else "binary",
        "datatype": "Longitudinal" if is_panel else "Repeated cross-sectional",
        "nogteffects": "nogteffects" * call[_NO_EFFECTS],
        "covariates": "covariates" * bool(controls),
    }
    order = np.append(np.roll(np.arange(len(fit.kept)), 1), len(fit.kept))
    post_estimates(
        workspace,
        {"cmd": call.command.name, "cmdline": call.line, "depvar": depvar, "vce": vce.kind}
        | rows.stored()
        | stored,
        [effect, *columns[:-1], CONSTANT],
        fit.coefficients[order],
        fit.variance[np.ix_(order, order)],
        rows.sample.mask,
        ["ATET", *["Controls"] * len(columns)],
        DidModel((AbsorbedTerm(absorbed),)),
    )
    if not continuous:
        b, v = workspace.e.matrices["b"], workspace.e.matrices["V"]
        names = [f"ATET:r1vs0.{treatment}", *b.columns[1:]]
        renamed = {"b": Matrix.of(b.values, b.rows, names), "V": Matrix.of(v.values, names, names)}
        add_to_estimates(workspace, renamed)
    advise(workspace, advice, "e")


def _timing(
    rows: ModelSample, treatment: str, group: str, time: str, continuous: bool
) -> tuple[dict[str, Stored], list[Advice]]:
    """How many groups are treated, and when control groups are first seen and others treated."""
    doses, times = rows.values(treatment), rows.values(time)
    if not continuous and not np.isin(doses, (0, 1)).all():
        hint = f"for a dose, write ({treatment}, continuous)"
        raise StataError(450, f"treatment variable {treatment} must be 0 or 1", hint, treatment)
    groups = cells_of(group, rows.data, rows.sample.rows)
    seen, treated = np.full((2, groups.count), np.inf)
    np.minimum.at(seen, groups.codes, times)
    np.minimum.at(treated, groups.codes[doses != 0], times[doses != 0])
    arms = seen[np.isinf(treated)], treated[np.isfinite(treated)]
    table = [[len(a), a.min(), a.max()] if len(a) else [0, np.nan, np.nan] for a in arms]
    names = (["Groups", "Minimum", "Maximum"], ["Control", "Treatment"])
    text = (
        f"Treatment starts at different values of {time}. If its effect differs between cohorts or "
        "over time, this estimate is not their average, and may even have the wrong sign."
    )
    advice = [Advice("staggered_treatment", text)] * (len(set(arms[1].tolist())) > 1)
    return {"group_count": Matrix.of(np.array(table).T, *names)}, advice


def _timing_table(e: Estimates) -> Table:
    table, counts, treatment = Table(), e.matrices["group_count"].values, e.macros["tvar"]
    table.add("Treatment and time information")
    table.add()
    table.add("Time variable: ", result(e.macros["timevar"]))
    table.add("Control:       ", result(f"{treatment} = 0"))
    treated = "= 1" if e.macros["treatment_type"] == "binary" else "> 0"
    table.add("Treatment:     ", result(f"{treatment} {treated}"))
    table.rule(35)
    table.add(" " * 13, BAR, "   Control  Treatment")
    labels = (("Group", e.macros["groupvars"]), ("Time", "Minimum"), ("", "Maximum"))
    for (title, label), values in zip(labels, counts, strict=True):
        if title:
            table.rule(13, 21)
            table.add(result(title.ljust(13)), BAR)
        cells = format_value(values[0], "%10.0g") + format_value(values[1], "%10.0g").rjust(11)
        table.add(fitted(label, 12), BAR, result(cells))
    table.rule(35)
    return table


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e, workspace.out
    if not call.options["noheader"]:
        out.line()
        out.table(_timing_table(e))
        out.line()
        left = [as_line(_TITLE), as_line("Data type: ", result(e.macros["datatype"]))]
        out.table(header(left, [("Number of obs", count_text(e.scalars["N"]))]))
        out.line()
    table, effect = table_of_estimates(workspace, call), e.columns[0].parts[0]
    shown, labels = slice(None if call[_ALL] else 1), table.level_label
    table = replace(
        table,
        columns=table.columns[shown],
        equations=table.equations[shown],
        always_titled=True,
        level_label=lambda part: "(1 vs 0)" if part == effect else labels(part),
    )
    show_table(workspace, table)
    is_panel, has_effects = e.macros["cmd"] == "xtdidregress", "nogteffects" not in e.macros
    held = ["covariates"] * ("covariates" in e.macros)
    held += ["panel effects"] if is_panel else ["group effects"] * has_effects
    held += ["time effects"] * has_effects
    if held:
        listed = " and ".join(held) if len(held) < 3 else "{}, {}, and {}".format(*held)
        out.note(f"ATET estimate adjusted for {listed}.")
