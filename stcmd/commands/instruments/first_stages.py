"""What ivreg2 reports and saves of its first stages and its reduced form."""

import math
from collections.abc import Mapping
from dataclasses import replace

from stcmd.commands.instruments.report import (
    CRITICAL_SOURCE,
    ONLY_IID,
    add_robustness,
    add_title,
    cluster_lines,
    critical_lines,
    show_bare_table,
)
from stcmd.commands.instruments.statistics import f_form
from stcmd.data.formats import format_value
from stcmd.data.matrix import Matrix
from stcmd.data.variable import abbreviate
from stcmd.engines.regression.wald import upper_tail, wald_statistic
from stcmd.estimation.instruments import InstrumentedDesign
from stcmd.estimation.store import store_estimates
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import TEXT
from stcmd.language.results import Estimates, Stored
from stcmd.output.text import BAR, Table, as_line, result

_FIRST = Option("first", "show the first-stage regressions, and their summary")
_SUMMARY = Option("ffirst", "show only that summary")
_REDUCED = Option("rf", "show the reduced form")
_SAVE = Option("SAVEFirst", "store each first stage as estimates _ivreg2_name")
_PREFIX = Option("SAVEFPrefix", "store them with this prefix", TEXT)
_SAVE_REDUCED = Option("saverf", "store the reduced form as estimates _ivreg2_depvar")
_REDUCED_PREFIX = Option("SAVERFPrefix", "store it with this prefix", TEXT)
FIRST_STAGE_OPTIONS = [_FIRST, _SUMMARY, _REDUCED, _SAVE, _PREFIX, _SAVE_REDUCED, _REDUCED_PREFIX]
_SAVED = (
    "b",
    "V",
    "N",
    "df_r",
    "rss",
    "rmse",
    "depvar",
    "vcetype",
    "clustvar",
    "N_clust",
    "properties",
)
_Numbers = Mapping[str, float]


def report_first_stages(
    call: Call, model: InstrumentedDesign, tests: _Numbers
) -> dict[str, Stored]:
    """Show and store what the options ask for, and give the entries for e()."""
    workspace, out, stored = call.workspace, call.workspace.out, dict[str, Stored]()
    if not (len(model.partialled.endogenous) and any(call[each] for each in FIRST_STAGE_OPTIONS)):
        return stored
    stages = model.first_stages(workspace, excluded_first=True)
    reduced = model.reduced_form(workspace, model.depvar, model.equation.y, excluded_first=True)
    names = [stage.macros["depvar"] for stage in stages]
    each = [_stage_tests(model, j) | {"rmse": s.scalars["rmse"]} for j, s in enumerate(stages)]
    robust_tests = _weak_instrument_tests(model)
    if call[_REDUCED]:
        _show_regression(call, reduced, "Reduced-form regression", "Reduced-form regression:")
    for j, stage in enumerate(stages if call[_FIRST] else []):
        _show_regression(
            call, stage, "" if j else "First-stage regressions", "First-stage regression of"
        )
        out.table(_stage_footer(each[j]))
    if call[_FIRST] or call[_SUMMARY]:
        method = "liml" if call.options["liml"] else "iv"
        out.table(
            _summary(model, method, dict(zip(names, each, strict=True)), {**tests, **robust_tests})
        )
    if call[_SAVE] or call[_PREFIX]:
        stored["firsteqs"] = " ".join(_save(call, stage, call[_PREFIX]) for stage in stages)
    if call[_SAVE_REDUCED] or call[_REDUCED_PREFIX]:
        stored["rfeq"] = _save(call, reduced, call[_REDUCED_PREFIX])
    table = Matrix.of([[own[row] for own in each] for row in each[0]], list(each[0]), names)
    return {**stored, **robust_tests, "first": table}


def _save(call: Call, fit: Estimates, prefix: str | None) -> str:
    name = ((prefix or "_ivreg2_") + fit.macros["depvar"]).replace(".", "_").replace("#", "_")[:27]
    about = {key: value for key, value in fit.values.items() if key in _SAVED}
    call.workspace.e = replace(fit, values=about)
    store_estimates(call.workspace, name)
    return name


def _stage_tests(model: InstrumentedDesign, place: int) -> dict[str, float]:
    own, width = model.partialled, model.equation.z.width
    count, tested, (partial, shea) = len(own.excluded), own.extra + 1, own.partial_r2()
    f, freedom = f_form(model, own.all_excluded(own.endogenous[place]), count, width)
    chi2 = own.conditional_test(place)
    conditional = f_form(model, chi2, tested, width)[0]
    return {
        "rmse": 0.0,
        "sheapr2": shea[place],
        "pr2": partial[place],
        "F": f,
        "df": count,
        "df_r": freedom,
        "pvalue": upper_tail(f, count, freedom),
        "SWF": conditional,
        "SWFdf1": tested,
        "SWFdf2": freedom,
        "SWFp": upper_tail(conditional, tested, freedom),
        "SWchi2": chi2,
        "SWchi2p": upper_tail(chi2, tested, None),
    }


def _weak_instrument_tests(model: InstrumentedDesign) -> dict[str, float]:
    """That the endogenous regressors have no effect: Anderson-Rubin, and Stock-Wright."""
    own = model.partialled
    count, chi2, equation = len(own.excluded), own.all_excluded(own.y), model.equation
    # As in ivreg2, the score test also weighs the moments of the exogenous regressors.
    variance = equation.moment_variance(own.y, own.sampling if own.robust else None, False)
    moments = equation.z.cross((own.sampling.weights * own.y)[None])[0]
    score, rank = wald_statistic(moments, variance)
    score = score if rank == len(moments) else math.nan
    f, freedom = f_form(model, chi2, count, model.equation.z.width)
    return {
        "arf": f,
        "arfp": upper_tail(f, count, freedom),
        "ardf": count,
        "ardf_r": freedom,
        "archi2": chi2,
        "archi2p": upper_tail(chi2, count, None),
        "sstat": score,
        "sstatdf": count,
        "sstatp": upper_tail(score, count, None),
    }


def _show_regression(call: Call, fit: Estimates, title: str, heading: str) -> None:
    workspace, table = call.workspace, Table()
    table.add()
    if title:
        add_title(table, title)
    table.add()
    table.add(f"{heading} {fit.macros['depvar']}" + ":" * (heading[-1] != ":"))
    table.add()
    add_robustness(table, fit)
    table.add("Number of obs = ", result(f"{fit.scalars['N']:22.0f}"))
    table.lines += cluster_lines(fit)
    workspace.out.table(table)
    workspace.e = fit
    show_bare_table(workspace, call)


def _stage_footer(own: _Numbers) -> Table:
    table = Table()
    for name, f, tested, p in (
        ("", "F", "df", "pvalue"),
        ("Sanderson-Windmeijer multivariate ", "SWF", "SWFdf1", "SWFp"),
    ):
        table.add(f"{name}F test of excluded instruments:")
        label = f"  F({own[tested]:3.0f},{own['df_r']:6.0f}) = "
        table.add(label, result(format_value(own[f], "%8.2f")))
        table.add("  Prob > F      = ", result(format_value(own[p], "%8.4f")))
    return table


def _summary(
    model: InstrumentedDesign, method: str, stages: Mapping[str, _Numbers], tests: _Numbers
) -> Table:
    table, vce, first = Table(), model.rows.vce, next(iter(stages.values()))
    count, tested, freedom = int(first["df"]), first["SWFdf1"], first["df_r"]
    robustness = {"cluster": "cluster", "hac": "heteroskedasticity and autocorrelation"}
    robust = robustness.get(vce.kind, "heteroskedasticity") + "-robust"

    def add(*lines: str) -> None:
        for line in lines:
            table.add(line)

    def critical(title: str, endogenous: int, remark: str) -> None:
        lines = critical_lines(method, endogenous, count)
        table.add(f"Stock-Yogo weak ID {title}:")
        for line in lines or [as_line("<not available>")]:
            table.add(" " * 35, *line)
        add(*([CRITICAL_SOURCE, *[remark] * vce.robust] if lines else []), "")

    def test(label: str, width: int, value: float, p: float) -> None:
        shown = format_value(value, "%7.2f")
        cells = shown.strip().ljust(9) if width == 0 else shown.ljust(12)
        table.add(label.ljust(width), result(cells), "P-val=", result(format_value(p, "%6.4f")))

    add("", "", "")
    add_title(table, "Summary results for first-stage regressions")
    add(" " * 43 + "(Underid)            (Weak id)")
    headings = (f" F({count:3},{freedom:6.0f})  P-val ", f" SW Chi-sq({tested:3.0f}) P-val ")
    table.add(
        "Variable     ",
        BAR,
        headings[0],
        BAR,
        headings[1],
        BAR,
        f" SW F({tested:3.0f},{freedom:6.0f})",
    )
    for name, own in stages.items():
        f = format_value(own["F"], "%11.2f") + format_value(own["pvalue"], "%10.4f")
        chi2 = format_value(own["SWchi2"], "%12.2f") + format_value(own["SWchi2p"], "%9.4f")
        cells = (
            result(f + " "),
            BAR,
            result(chi2 + " "),
            BAR,
            result(format_value(own["SWF"], "%12.2f")),
        )
        table.add(abbreviate(name, 12).ljust(13), BAR, *cells)
    add("", *[f"NB: first-stage test statistics {robust}", ""] * vce.robust)
    only_iid = "NB: Critical values are for i.i.d. errors only."
    critical("F test critical values for single endogenous regressor", 1, only_iid)
    if "idstat" in tests:
        add("Underidentification test")
        add("Ho: matrix of reduced form coefficients has rank=K1-1 (underidentified)")
        add("Ha: matrix has rank=K1 (identified)")
        name = "Kleibergen-Paap rk" if vce.robust else "Anderson canon. corr."
        label = f"{name + ' LM statistic':<41}Chi-sq({tested:.0f})="
        test(label, 0, tests["idstat"], tests["idp"])
        add("", "Weak identification test", "Ho: equation is weakly identified")
        for name, key in (("Cragg-Donald Wald", "cdf"), ("Kleibergen-Paap Wald rk", "rkf")):
            if key in tests:
                table.add(
                    f"{name} F statistic".ljust(64), result(format_value(tests[key], "%8.2f"))
                )
        add("")
        critical(f"test critical values for K1={len(stages)} and L1={count}", len(stages), ONLY_IID)
    add("Weak-instrument-robust inference")
    add("Tests of joint significance of endogenous regressors B1 in main equation")
    add("Ho: B1=0 and orthogonality conditions are valid")
    for name, distribution, key in (
        ("Anderson-Rubin Wald test", f"F({count},{freedom:.0f})", "arf"),
        ("Anderson-Rubin Wald test", f"Chi-sq({count})", "archi2"),
        ("Stock-Wright LM S statistic", f"Chi-sq({count})", "sstat"),
    ):
        test(f"{name:<35}{distribution}=", 48, tests[key], tests[f"{key}p"])
    if vce.robust:
        add("", "NB: Underidentification, weak identification and weak-identification-robust")
        add(f"    test statistics {robust}")
    add("")
    sampling, equation = model.rows.sampling, model.equation
    for label, symbol, number in (
        *[("clusters", "N_clust ", sampling.units)] * bool(vce.cluster),
        ("observations", "N ", sampling.whole_nobs),
        ("regressors", "K ", equation.x.width),
        ("endogenous regressors", "K1", len(stages)),
        ("instruments", "L ", equation.z.width),
        ("excluded instruments", "L1", count),
    ):
        table.add(f"Number of {label}{symbol:>{29 - len(label)}} = ", result(f"{number:10.0f}"))
    return table
