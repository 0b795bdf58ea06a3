"""The header and the footer of ivreg2."""

import textwrap
from dataclasses import replace

from stcmd.data.formats import format_value
from stcmd.data.missing import MISSING
from stcmd.engines.regression.stock_yogo import critical_values
from stcmd.estimation.absorbed.many_effects import NO_FOOTNOTE, freedom_table
from stcmd.estimation.display import show_table, table_of_estimates
from stcmd.estimation.linear_summary import EFORM
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace
from stcmd.output.text import Line, Table, as_line, frame, plain, result

NO_FOOTER = Option("noFOoter", "leave out the tests and lists under the table")
CRITICAL_SOURCE = "Source: Stock-Yogo (2005)."
ONLY_IID = "NB: Critical values are for Cragg-Donald F statistic and i.i.d. errors."
_TITLES = {
    "ols": "OLS estimation",
    "iv": "IV (2SLS) estimation",
    "gmm2s": "2-Step GMM estimation",
    "cue": "CUE estimation",
    "liml": "LIML estimation",
    "kclass": "k-class estimation",
}
_CRITICAL_KINDS = {
    "iv": ("bias", "size"),
    "gmm2s": ("bias", "size"),
    "liml": ("liml",),
    "cue": ("liml",),
}
_CRITICAL_LABELS = {
    "bias": ((5, 10, 20, 30), "maximal IV relative bias"),
    "size": ((10, 15, 20, 25), "maximal IV size"),
    "liml": ((10, 15, 20, 25), "maximal LIML size"),
}


def show_ivreg2(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e, workspace.out
    if not call.options["noheader"]:
        out.line()
        out.table(_header(e))
        out.line()
    show_bare_table(workspace, call, call[EFORM] or "")
    if not call[NO_FOOTER]:
        out.table(_footer(e))
    if "dof_table" in e.matrices and not call[NO_FOOTNOTE]:
        out.line()
        out.table(freedom_table(e))


def show_bare_table(workspace: Workspace, call: Call, exponentiated: str = "") -> None:
    """The header has already named the clusters."""
    table = table_of_estimates(workspace, call, exponentiated)
    show_table(workspace, table if "N_reps" in workspace.e.scalars else replace(table, remark=""))


def add_title(table: Table, title: str) -> None:
    table.add(title)
    table.add(frame("-" * len(title)))
    table.add()


def add_robustness(table: Table, e: Estimates) -> None:
    if "vcetype" not in e.macros:
        table.add("Statistics consistent for homoskedasticity only")
        return
    table.add(f"Statistics robust to {_allowed_for(e)}")
    if "hac_kernel" in e.macros:
        kernel, bandwidth = e.macros["hac_kernel"].capitalize(), e.scalars["hac_lag"] + 1
        table.add(f"  kernel={kernel}; bandwidth={bandwidth:.0f}")


def cluster_lines(e: Estimates) -> list[Line]:
    lines = []
    for number, name in enumerate(e.macros.get("clustvar", "").split(), 1):
        count = e.scalars.get(f"N_clust{number}", e.scalars["N_clust"])
        lines.append(as_line(f"Number of clusters ({name}) = ".ljust(32), result(f"{count:6.0f}")))
    return lines


def critical_lines(method: str, endogenous: int, excluded: int) -> list[Line]:
    """Stock and Yogo's values for this estimator, each after its label."""
    kinds = _CRITICAL_KINDS.get(method, ())
    return [
        as_line(f"{share:2}% {_CRITICAL_LABELS[kind][1]:<27}", result(f"{value:6.2f}"))
        for kind in kinds
        for share, value in zip(
            _CRITICAL_LABELS[kind][0], critical_values(kind, endogenous, excluded), strict=False
        )
    ]


def _allowed_for(e: Estimates) -> str:
    if "clustvar" in e.macros:
        return "heteroskedasticity and clustering on " + " and ".join(e.macros["clustvar"].split())
    return "heteroskedasticity" + " and autocorrelation" * ("hac_kernel" in e.macros)


def _header(e: Estimates) -> Table:
    s, table, method = e.scalars, Table(), e.macros["model"]
    add_title(table, _TITLES[method])
    if "kclass" in s:
        table.lines.pop()
        for label, key in (("k", "kclass"), ("lambda", "lambda"), ("Fuller parameter", "fuller")):
            if key in s:
                table.add(f"{label:<16}=", result(f"{s[key]:7.5f}"))
        table.add()
    efficient = method in ("gmm2s", "cue") and "vcetype" in e.macros
    errors = f"arbitrary {_allowed_for(e)}" if efficient else "homoskedasticity only"
    table.add(f"Estimates efficient for {errors}")
    add_robustness(table, e)
    table.add()
    clusters = cluster_lines(e)
    for line in clusters[3:]:
        table.add(*line)
    squares = (
        ("Total (centered) SS", "yyc"),
        ("Total (uncentered) SS", "yy"),
        ("Residual SS", "rss"),
    )
    left = [*clusters, (), (), ()][:3] + [
        as_line(f"{label:<24}= ", result(format_value(s[key], "%12.0g"))) for label, key in squares
    ]
    right = [
        ("Number of obs", s["N"], "%8.0f"),
        (f"F({s['Fdf1']:3.0f},{s['Fdf2']:6.0f})", s.get("F", MISSING), "%8.2f"),
        ("Prob > F", s["Fp"], "%8.4f"),
        ("Centered R2", s["r2c"], "%8.4f"),
        ("Uncentered R2", s["r2u"], "%8.4f"),
        ("Root MSE", s["rmse"], "%8.4g"),
    ]
    for line, (label, value, form) in zip(left, right, strict=True):
        gap = " " * max(54 - len(plain(line)), 1)
        table.add(*line, gap, f"{label:<13} = ", result(format_value(value, form)))
    return table


def _footer(e: Estimates) -> Table:
    s, table, robust = e.scalars, Table(), "sargan" not in e.scalars

    def statistic(label: str, key: str) -> None:
        table.add(label, result(format_value(s[key], "%9.3f").strip().rjust(78 - len(label))))

    def test(label: str, key: str, stem: str = "") -> None:
        statistic(label, key)
        tested, p = s[f"{stem or key}df"], format_value(s[f"{stem or key}p"], "%10.4f")
        if tested:
            table.add(" " * 51, f"Chi-sq({tested:.0f}) P-val =".ljust(17), result(p))
        else:
            table.add("(equation exactly identified)".rjust(78))

    def names(label: str, key: str) -> None:
        lines = textwrap.wrap(e.macros.get(key, ""), 56, break_long_words=False)
        for i, line in enumerate(lines):
            table.add(("" if i else label).ljust(22), result(line))

    if "idstat" in s:
        name = "Kleibergen-Paap rk" if robust else "Anderson canon. corr."
        test(f"Underidentification test ({name} LM statistic):", "idstat", "id")
        table.rule(78)
        statistic("Weak identification test (Cragg-Donald Wald F statistic):", "cdf")
        if robust:
            statistic(" " * 25 + "(Kleibergen-Paap rk Wald F statistic):", "rkf")
        method = "" if "fuller" in s else e.macros["model"]
        lines = critical_lines(method, int(s["endog_ct"]), int(s["exexog_ct"]))
        for i, line in enumerate(lines or [as_line("<not available>".rjust(37))]):
            table.add(" " * 41 if i else "Stock-Yogo weak ID test critical values: ", *line)
        for remark in [CRITICAL_SOURCE, *[ONLY_IID] * robust] if lines else []:
            table.add(remark)
        table.rule(78)
    if s["exexog_ct"]:
        name = "Hansen J" if robust else "Sargan"
        test(f"{name} statistic (overidentification test of all instruments):", "j")
        if "cstat" in s:
            table.add("-orthog- option:")
            test("C statistic (exogeneity/orthogonality of suspect instruments):", "cstat")
            names("Instruments tested:", "clist")
        if "estat" in s:
            table.add("-endog- option:")
            test("Endogeneity test of endogenous regressors:", "estat")
            names("Regressors tested:", "elist")
        table.rule(78)
    if "arubin" in s:
        test("Anderson-Rubin statistic (overidentification test of all instruments):", "arubin")
        table.rule(78)
    names("Instrumented:", "instd")
    names("Included instruments:", "inexog")
    names("Excluded instruments:", "exexog")
    names("Partialled-out:", "partial")
    if "partial" in e.macros:
        table.add(" " * 22, "nb: total SS, model F and R2s are after partialling-out;")
        table.add(" " * 26, "any small-sample adjustments include partialled-out")
        table.add(" " * 26, "variables in regressor count K")
    table.rule(78)
    return table
