"""areg: linear regression with a large set of indicators."""

from stcmd.data.factors import expand
from stcmd.engines.regression.absorbing import Absorber
from stcmd.engines.regression.group_structure import connected_sets
from stcmd.engines.regression.wald import upper_tail
from stcmd.errors import StataError
from stcmd.estimation.absorbed.model import AbsorbedModel
from stcmd.estimation.absorbed.terms import AbsorbedTerm
from stcmd.estimation.absorbed.within import (
    engine_weights,
    f_of_effects,
    fit_within,
    within,
    within_summary,
)
from stcmd.estimation.dependence import multiway_advice
from stcmd.estimation.display import show_coefficients
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.linear_summary import LINEAR_STORES, fit_statistics, post_linear
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import STORES, model_sample, report_dropped, report_weights
from stcmd.estimation.variance import CLUSTER_LIST, read_vce, variance_options
from stcmd.language.advice import advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, By, Option
from stcmd.language.parsing.options import required_option
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text, effects_test, fixed_text, header
from stcmd.output.text import as_line, result

_VCE = ("ols", "Robust")
_TITLE = "Linear regression, absorbing indicators"
_ABSORB = Option("Absorb", "the categorical variables", Argument("varlist", CLUSTER_LIST.read))


@command(
    "areg",
    "Linear regression with absorbed indicators",
    usage="depvar [indepvars]",
    qualifiers="if in",
    weights=("aweight", "fweight", "pweight"),
    by=By.EACH_GROUP,
    options=[_ABSORB, *variance_options(_VCE, multiway=True), *DISPLAY_OPTIONS],
    notes="The results are those of regress with the indicators. predict takes xb, stdp, d, xbd, "
    "residuals and dresiduals.",
    stores={
        **STORES,
        **LINEAR_STORES,
        "e(absvar), e(k_absorb), e(df_a)": "what is absorbed, its levels, and their freedom",
        "e(F_absorb), e(p_absorb)": "the test that the effects are equal",
    },
    examples=["sysuse auto\nareg mpg weight gear_ratio, absorb(rep78)"],
)
def areg(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show)


def _estimate(workspace: Workspace, call: Call) -> None:
    data, typed = workspace.data, call[_ABSORB]
    if not typed:
        raise required_option(_ABSORB)
    depvar, terms = split_depvar(parse_terms(call.arguments.body, data))
    groups = typed.replace("#", " ").split()
    rows = model_sample(call, read_vce(call, _VCE), [depvar], terms, True, groups)
    if rows.sampling.whole_nobs < 2:
        raise StataError(2001, "insufficient observations")
    report_weights(workspace.out, rows.sample)
    absorbed = tuple(AbsorbedTerm(name) for name in typed.split())
    effects = [term.effect(data, rows.sample.rows) for term in absorbed]
    levels = sum(effect.count for effect in effects)
    free = levels - sum(
        max(connected_sets(o.codes, o.count, own.codes, own.count) for o in effects[:j])
        for j, own in enumerate(effects)
        if j
    )
    candidates = expand(terms, data, rows.sample.rows)
    own = within(rows, Absorber(effects, engine_weights(rows)), depvar, candidates)
    fit, columns = fit_within(rows, own, candidates, free - 1)
    report_dropped(workspace.out, columns)
    summary = within_summary(rows, own, fit, free)
    if not rows.vce.robust:
        f = f_of_effects(rows, depvar, columns, summary, free - 1)
        summary |= {"F_absorb": f, "p_absorb": upper_tail(f, free - 1, summary["df_r"])}
    stored: dict[str, Stored] = {
        **summary,
        "df_a": free - 1,
        "k_absorb": levels,
        "absvar": typed,
        "title": _TITLE,
    }
    post_linear(call, rows, depvar, columns, fit, stored, AbsorbedModel(absorbed))
    advise(workspace, multiway_advice(fit, rows.sampling), "e")


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e.scalars, workspace.out
    if not call.options["noheader"]:
        statistics = [*fit_statistics(e)[:-1], ("Root MSE", fixed_text(e["rmse"]))]
        statistics.insert(1, ("No. of categories", count_text(e["k_absorb"])))
        absorbed = as_line("Absorbed variable: ", result(workspace.e.macros["absvar"]))
        out.line()
        out.table(header([_TITLE, absorbed], statistics))
        out.line()
    show_coefficients(workspace, call)
    if "F_absorb" in e and "df_r" in e:
        test = (e["df_a"], e["df_r"], e["F_absorb"], e["p_absorb"])
        out.line(*effects_test("F test of absorbed indicators", *test))
