"""reghdfe: linear regression with any number of absorbed effects."""

from dataclasses import replace

from stcmd.data.factors import expand
from stcmd.data.missing import MISSING
from stcmd.engines.regression.wald import upper_tail
from stcmd.errors import StataError
from stcmd.estimation.absorbed.many_effects import (
    ABSORB,
    ABSORB_OPTIONS,
    ABSORB_STORES,
    NO_FOOTNOTE,
    RESIDUALS,
    freedom_table,
    many_effects,
)
from stcmd.estimation.absorbed.model import AbsorbedModel
from stcmd.estimation.absorbed.within import fit_within, within, within_summary
from stcmd.estimation.dependence import cluster_counts, multiway_advice
from stcmd.estimation.display import show_table, table_of_estimates
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.linear_summary import EFORM, LINEAR_STORES, NO_TABLE, post_linear, ratio
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import STORES, report_dropped
from stcmd.estimation.variance import read_vce, variance_options
from stcmd.language.advice import advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.options import integer
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.results import Estimates, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text, fixed_text, header
from stcmd.output.text import Line, Table, as_line, result
from stcmd.wording import counted

_VCE = ("UNadjusted", "ols", "Robust")
_TITLE = "HDFE Linear regression"
_NO_ABSORB = Option("NOAbsorb", "absorb only the constant; the same as leaving absorb() out")
_NO_CONSTANT = Option("noCONStant", "do not report the constant")
_COMPILE = Option("compile", "alone, accepted; there is nothing to compile")
_REPORTING = [EFORM, NO_TABLE, NO_FOOTNOTE]


@command(
    "reghdfe",
    "Linear regression with many fixed effects",
    usage="depvar [indepvars]",
    qualifiers="if in",
    weights=("aweight", "fweight", "pweight"),
    by=By.EACH_GROUP,
    options=[
        *ABSORB_OPTIONS,
        _NO_ABSORB,
        _NO_CONSTANT,
        _COMPILE,
        Option("POOLsize", "accepted; memory is managed without it", integer(0)),
        Option("compact", "accepted, likewise"),
        Option("Verbose", "accepted; there is no log of the demeaning", integer(-1, 5)),
        *variance_options(_VCE, multiway=True),
        *_REPORTING,
        *DISPLAY_OPTIONS,
    ],
    notes="An independent implementation of Sergio Correia's command. predict takes xb, stdp, d, "
    "xbd, residuals and dresiduals.",
    stores={
        **STORES,
        **LINEAR_STORES,
        **ABSORB_STORES,
        "e(r2_within), e(r2_a_within)": "R-squared once the effects are taken out",
    },
    examples=["sysuse auto\nreghdfe price weight length, absorb(turn trunk) vce(cluster turn)"],
)
def reghdfe(workspace: Workspace, call: Call) -> None:
    if not call[_COMPILE]:
        run_estimator(call, _estimate, _show, _REPORTING)
    elif call.arguments.body:
        raise StataError(198, "option compile takes no model")


def _estimate(workspace: Workspace, call: Call) -> None:
    data, out = workspace.data, workspace.out
    if call[_NO_ABSORB] and call[ABSORB] is not None:
        raise StataError(184, "options absorb() and noabsorb may not be combined")
    depvar, terms = split_depvar(parse_terms(call.arguments.body, data))
    effects = many_effects(call, read_vce(call, _VCE), depvar, terms)
    rows, constant = effects.rows, effects.has_intercept
    candidates = expand(terms, data, rows.sample.rows)
    own = within(rows, effects.absorber, depvar, candidates)
    effects.report(out, own)
    fit, columns = fit_within(rows, own, candidates, effects.costly - constant, constant)
    report_dropped(out, columns)
    absorbed = effects.estimated + effects.nested
    summary = within_summary(rows, own, fit, absorbed)
    nobs, rss, slopes = summary["N"], summary["rss"], len(fit.kept)
    inner = rss + fit.model_squares
    if summary["df_m"] < slopes:
        reason = "dropped variables due to collinearity or too few clusters"
        out.line(f"warning: missing F statistic; {reason}")
    if rows.vce.cluster:
        summary["df_r"] = max(min(summary["df_r"], nobs - slopes - effects.estimated), 0)
    stored: dict[str, Stored] = {
        **summary,
        "df_m": slopes,
        "p": upper_tail(summary["F"], slopes, summary["df_r"]),
        "tss_within": inner,
        "r2_within": 1 - ratio(rss, inner),
        "r2_a_within": 1 - ratio(rss * (nobs - absorbed), inner * (nobs - absorbed - slopes)),
        **effects.stored(own),
        **(cluster_counts(rows.vce, rows.sampling) if rows.vce.cluster else {}),
        "title": _TITLE,
        "indepvars": " ".join(column.marked_name for column in columns),
    }
    model = AbsorbedModel(tuple(effects.terms))
    post_linear(call, rows, depvar, columns, fit, stored, model, not call[_NO_CONSTANT])
    model.save(workspace, call[RESIDUALS])
    advise(workspace, multiway_advice(fit, rows.sampling), "e")


def _header(e: Estimates) -> Table:
    s = e.scalars
    statistics = [
        ("Number of obs", count_text(s["N"])),
        (f"F({s['df_m']:4.0f},{s['df_r']:7.0f})", fixed_text(s["F"], 2)),
        ("Prob > F", fixed_text(s.get("p", MISSING))),
        ("R-squared", fixed_text(s["r2"])),
        ("Adj R-squared", fixed_text(s["r2_a"])),
        ("Within R-sq.", fixed_text(s["r2_within"])),
        ("Root MSE", fixed_text(s["rmse"])),
    ]
    left: list[Line | str] = [_TITLE, f"Absorbing {counted(s['N_hdfe'], 'HDFE group')}"]
    left += ["Statistics robust to heteroskedasticity"] * ("vcetype" in e.macros)
    clusters = [
        as_line(
            f"Number of clusters ({name}) ".ljust(29) + "= ",
            result(count_text(s[f"N_clust{number}"]).rjust(10)),
        )
        for number, name in enumerate(e.macros.get("clustvar", "").split(), 1)
    ]
    left += [""] * (len(statistics) - len(left) - len(clusters))
    return header([*left, *clusters], statistics, 15, 10)


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e, workspace.out
    table = table_of_estimates(workspace, call, call[EFORM] or "")
    if "N_clust2" in e.scalars:
        clusters = f"{e.scalars['N_clust']:,.0f} clusters in {e.macros['clustvar']}"
        table = replace(table, remark=f"(Std. err. adjusted for {clusters})")
    if not call.options["noheader"]:
        out.line()
        out.table(_header(e))
        out.line()
    if not call[NO_TABLE]:
        show_table(workspace, table)
    if not call[NO_FOOTNOTE] and e.macros["absvars"] != "_cons":
        out.line()
        out.table(freedom_table(e))
