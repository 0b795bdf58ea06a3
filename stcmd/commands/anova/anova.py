"""anova."""

from itertools import groupby

import numpy as np

from stcmd.commands.anova.fit import fit_anova
from stcmd.commands.anova.repeated import REPEATED_OPTIONS, repeated_measures, repeated_tables
from stcmd.commands.anova.sources import stored_sources
from stcmd.data.formats import format_value, general
from stcmd.data.matrix import Matrix
from stcmd.errors import StataError
from stcmd.estimation.anova.table import SourceTable, Squares
from stcmd.estimation.anova.terms import Source, read_sources
from stcmd.estimation.linear_summary import fit_summary, ratio
from stcmd.estimation.post import estimated_places, post_estimates
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import NO_CONSTANT, model_sample, report_weights
from stcmd.estimation.variance import Vce
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.options import VARNAME, one_of
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text
from stcmd.output.text import result

_SEQUENTIAL = Option("SEquential", "test each term given only those before it")
_EMPTY_CELLS = Advice(
    "empty_cells",
    "Some cells of an interaction are empty. The partial sums of squares of the terms inside it "
    "then test hypotheses that depend on which cells those are. contrast tells what can be tested.",
)


@command(
    "ANova",
    "Analysis of variance and covariance",
    usage="varname [terms] [/ terms ...]",
    qualifiers="if in",
    weights=("aweight", "fweight"),
    by=By.EACH_GROUP,
    options=[
        Option("Partial", "test each term given all the others; the default"),
        _SEQUENTIAL,
        NO_CONSTANT,
        *REPEATED_OPTIONS,
        Option("DROPEMPTYcells", "leave empty cells out of e(b)"),
    ],
    notes="""A variable is categorical unless it is written c.x. a#b crosses, a##b adds the main
effects, and b|a nests b in a. The terms before a / are tested against the term after it.

Afterwards, `test terms [/ terms]` tests against any error term, and `regress` shows the
coefficients. All that follows regress follows anova too.""",
    stores={
        "e(N), e(b), e(V), e(mss), e(rss), e(df_m), e(df_r), e(F), e(r2), e(rmse)": "as regress",
        "e(term_#), e(ss_#), e(df_#), e(F_#)": "each term, and its test",
        "e(errorterm_#), e(ssdenom_#), e(dfdenom_#)": "its error term, if not the residual",
        "e(sstype)": "partial or sequential",
        "e(hf#), e(gg#), e(box#)": "the epsilons of each repeated variable and interaction",
        "e(N_bse), e(df_bse)": "the levels and degrees of freedom of the between-subjects term",
        "e(warnings)": "empty_cells, incomplete_subjects",
    },
    examples=["sysuse auto\nanova mpg foreign rep78 c.weight\ntest rep78\npwcompare rep78"],
)
def anova(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show)
    if call.arguments.body:
        keys = workspace.e.macros.get("warnings", "").split()
        advise(workspace, [_EMPTY_CELLS] * (_EMPTY_CELLS.key in keys), "e")


def _estimate(workspace: Workspace, call: Call) -> None:
    one_of(call.options, "partial", "sequential")
    typed, _, text = call.arguments.body.replace("\t", " ").partition(" ")
    try:
        depvar = VARNAME.read(typed, workspace)
    except ValueError:
        raise StataError(103, "too many variables specified", "name one outcome") from None
    sources, errors = _with_error_terms(read_sources(text, workspace.data))
    terms = [source.factors for source in sources]
    rows = model_sample(call, Vce("ols"), [depvar], terms, normalised=True)
    if rows.sampling.whole_nobs < 2:
        raise StataError(2001, "insufficient observations")
    report_weights(workspace.out, rows.sample)
    fit = fit_anova(rows, depvar, sources, not call[NO_CONSTANT], call[_SEQUENTIAL])
    regression = fit.regression
    summary = fit_summary(regression, rows.sampling, robust=False)
    stored: dict[str, Stored] = {**summary, "rank": len(regression.working_coefficients)}
    residual = Squares("Residual", summary["rss"], summary["df_r"])
    for i, own in enumerate(fit.squares):
        n = i + 1
        stored |= {f"term_{n}": own.name, f"ss_{n}": own.total, f"df_{n}": own.df}
        if i not in errors:
            continue
        place = errors[i]
        error = residual if place is None else fit.squares[place]
        stored[f"F_{n}"] = own.against(error)[0]
        if place is not None:
            stored |= {f"ssdenom_{n}": error.total, f"dfdenom_{n}": error.df}
            stored[f"errorterm_{n}"] = error.name
    stored |= repeated_measures(call, rows, depvar, sources, fit.squares)
    if not call[_SEQUENTIAL] and _crosses_with_gaps(sources, fit.squares):
        stored["warnings"] = f"{stored.get('warnings', '')} {_EMPTY_CELLS.key}".strip()
    columns = [c for c in fit.columns if c.status != "empty" or not call.options["dropemptycells"]]
    if slopes := [column for column in columns if column.parts]:
        betas, scale = np.zeros(len(slopes)), ratio(1, summary["mss"] + summary["rss"])
        own_slopes = regression.coefficients[: len(fit.spreads)]
        betas[estimated_places(slopes)] = own_slopes * np.sqrt(fit.spreads * scale)
        stored["beta"] = Matrix.of(betas, ["y1"], [column.marked_name for column in slopes])
    stored |= {
        "cmdline": f"anova {call.rest.strip()}",
        "depvar": depvar,
        "cmd": "anova",
        "marginsok": "XB default",
        "predict": "regres_p",
        "estat_cmd": "anova_estat",
        "model": "ols",
        "varnames": " ".join(dict.fromkeys(f.name for term in terms for f in term)),
        "sstype": "sequential" if call[_SEQUENTIAL] else "partial",
        **rows.stored(),
    }
    b, variance, precise = regression.coefficients, regression.variance, regression.precise_variance
    post_estimates(
        workspace, stored, columns, b, variance, rows.sample.mask, "", fit.model, precise
    )


def _with_error_terms(runs: list[list[Source]]) -> tuple[list[Source], dict[int, int | None]]:
    """The distinct terms and, for each that is tested, its error term; None is the residual."""
    if len(runs) > 1 and not all(runs[:-1]):
        raise StataError(198, "invalid syntax", "a term must come before each /")
    sources: list[Source] = []
    places = []
    for run in runs:
        for source in run:
            if source.shape not in [each.shape for each in sources]:
                sources.append(source)
        places.append([[each.shape for each in sources].index(source.shape) for source in run])
    errors: dict[int, int | None] = {}
    for i, own in enumerate(places):
        is_last = i + 1 == len(places)
        tested = own if i == 0 or (len(own) == 1 and not is_last) else own[1:]
        error = None if is_last or not places[i + 1] else places[i + 1][0]
        errors = dict.fromkeys(tested, error) | errors
    return sources, errors


def _crosses_with_gaps(sources: list[Source], squares: list[Squares]) -> bool:
    """Whether an interaction has fewer degrees of freedom than its main effects multiply to."""
    main = {s.name: own.df for s, own in zip(sources, squares, strict=True)}
    return any(
        own.df < np.prod([main.get(name, 0) for name in source.categories])
        for source, own in zip(sources, squares, strict=True)
        if len(source.categories) == len(source.factors) > 1 and "|" not in source.name
    )


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e.scalars, workspace.out
    out.line()
    for name, value, other, share in (
        ("Number of obs", count_text(e["N"]), "R-squared", e["r2"]),
        ("Root MSE", general(e["rmse"], 8), "Adj R-squared", e["r2_a"]),
    ):
        left, right = f"{'':25}{name:13} = ", f"    {other:13} = "
        out.line(left, result(value.rjust(10)), right, result(format_value(share, "%7.4f")))
    sources = stored_sources(workspace.e)
    residual = Squares("Residual", e["rss"], e["df_r"])
    table = SourceTable(source.name for source, _ in sources)
    table.add()
    table.squares_headings(workspace.e.macros["sstype"] == "sequential")
    table.squares(Squares("Model", e["mss"], e["df_m"]), residual)
    table.row()
    for error, tested in groupby((each for each in sources if each[1]), lambda each: each[1]):
        for source, _ in tested:
            table.squares(source, error)
        if error and error != residual:
            table.squares(error)
            table.divide()
    if sources:
        table.row()
    table.squares(residual)
    table.divide()
    table.squares(Squares("Total", e["mss"] + e["rss"], e["df_m"] + e["df_r"]))
    out.table(table)
    for each in repeated_tables(workspace.e):
        out.table(each)
