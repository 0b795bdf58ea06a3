"""The header, the table and the stored results of a lasso or an elastic net."""

from itertools import chain, repeat

from stcmd.data.formats import format_value, general
from stcmd.engines.lasso.model import LassoFit
from stcmd.estimation.lassos.records import FittedLasso
from stcmd.language.results import Estimates, Stored
from stcmd.output.text import BAR, Table, result
from stcmd.output.transcript import Transcript

_METHODS = {
    "cv": "Cross-validation",
    "adaptive": "Adaptive",
    "bic": "Bayesian information criterion",
    "none": "None",
}
_WIDTHS = (16, 12, 10, 13, 13)
_ELASTIC_WIDTHS = (16, 12, 9, 13, 13)


def plugin_type(fit: LassoFit) -> str:
    return "heteroskedastic" if fit.settings.heteroskedastic else "homoskedastic"


def criterion_name(fit: LassoFit) -> str:
    minimum = "CV min." if fit.settings.cross_validates else "BIC min."
    names = {"minimum": minimum, "serule": "1-SE rule", "gridmin": "grid min.", "none": "not sel."}
    return names.get(fit.criterion, fit.criterion)


def path_results(lasso: FittedLasso) -> dict[str, Stored]:
    fit, settings = lasso.fit, lasso.fit.settings
    places = {} if fit.chosen is None else {"sel": fit.chosen}
    stored: dict[str, Stored] = {"n_lambda": len(fit.last_stage if settings.alphas else fit.steps)}
    if settings.cross_validates:
        places |= {"cv": fit.lowest("cv"), "serule": fit.within_one_deviation()}
        stored |= {"n_fold": settings.folds, "cvm_min": fit.steps[places["cv"]].cv}
        stored["cvm_serule"] = fit.steps[places["serule"]].cv
    elif settings.selection == "bic":
        places["bic"] = fit.lowest("bic")
        stored["bic_min"] = fit.steps[places["bic"]].bic
    for suffix, place in places.items():
        step = fit.steps[place]
        stored |= {f"ID_{suffix}": place + 1, f"lambda_{suffix}": step.strength}
        stored[f"k_nonzero_{suffix}"] = len(step.columns)
        if settings.alphas:
            stored[f"alpha_{suffix}"] = fit.alpha(place)
    if fit.chosen is not None:
        stored["ll_sel"] = fit.scale.log_likelihood(lasso.step.deviance)
    if not fit.rounds:
        stored |= {"lambda_gmax": fit.grid[0], "lambda_gmin": fit.grid[1], "stop": settings.stop}
        stored["lambda_last"] = fit.steps[fit.last_stage[-1]].strength
    rows = [(len(s.columns), fit.scale.explained(s.deviance), *lasso.norms(s)) for s in fit.steps]
    for name, values in zip(
        ("k_nonzero", "devratio", "L1", "L2"), zip(*rows, strict=True), strict=True
    ):
        stored |= {f"{name}_min": min(values), f"{name}_max": max(values)}
    stored |= {"lasso_selection": settings.selection, "sel_criterion": criterion_name(fit)}
    return stored | ({"plugin_type": plugin_type(fit)} if fit.rounds else {})


def print_summary(out: Transcript, e: Estimates, lasso: FittedLasso) -> None:
    fit, settings, scalars = lasso.fit, lasso.fit.settings, e.scalars
    counts = {"No. of obs": scalars["N"], "No. of covariates": scalars["k_allvars"]}
    titles = [e.macros["title"], ""]
    if "N_clust" in scalars:
        counts["No. of clusters"] = scalars["N_clust"]
        titles.append(f"Cluster  : {e.macros['clustvar']}")
    titles.append("Selection: " + _METHODS.get(settings.selection, f"Plugin {plugin_type(fit)}"))
    if settings.selection == "cv":
        counts["No. of CV folds"] = settings.folds
    elif settings.selection == "adaptive":
        counts["No. of lasso steps"] = settings.steps
    width = max(map(len, counts))
    out.line()
    for title, label in zip(titles, chain(counts, repeat("")), strict=False):
        count = (f"{label:<{width}} =", result(f"{counts[label]:11,.0f}")) if label else ()
        out.line(title.ljust((66 if settings.alphas else 61) - width), *count)
    out.line()
    if settings.selection == "adaptive":
        out.line("Final adaptive step results")
    out.table(_table(lasso))
    out.line(footer(fit))


def _table(lasso: FittedLasso) -> Table:
    fit, linear = lasso.fit, lasso.family == "linear"
    share = "R-squared" if linear else "dev. ratio"
    measures = [("", "In-sample", share), ("", "", "BIC")]
    if fit.settings.cross_validates:
        error = ("CV mean", "prediction", "error") if linear else ("", "CV mean", "deviance")
        measures = [("Out-of-", "sample", share), error]
    headings = [
        ("", "", "Description"),
        ("", "", "lambda"),
        ("No. of", "nonzero", "coef."),
        *measures,
    ]
    table, elastic = Table(), bool(fit.settings.alphas)
    left, widths = (14, _ELASTIC_WIDTHS) if elastic else (8, _WIDTHS)
    table.rule(left + 2 + sum(widths))
    for stub, *cells in zip(("", "", "alpha       " * elastic + "ID"), *headings, strict=True):
        table.add(f"{stub:>{left}} ", BAR, "".join(map(str.rjust, cells, widths)))
    for number, (place, description) in enumerate(_landmarks(fit)):
        if not number or (elastic and place == fit.stage_of(place)[0]):
            table.rule(left + 1, sum(widths))
            if elastic:
                table.add(f"{fit.alpha(place):<{left}.3f} ", BAR)
        step, validated = fit.steps[place], fit.settings.cross_validates
        explained = fit.scale.explained(step.cv if validated else step.deviance)
        cells = [description, general(step.strength), str(len(step.columns))]
        cells += [format_value(explained, "%9.4f"), general(step.cv if validated else step.bic)]
        stub = f"{'* ' * (place == fit.chosen)}{place + 1}"
        table.add(f"{stub:>{left}} ", BAR, result("".join(map(str.rjust, cells, widths))))
    table.rule(left + 2 + sum(widths))
    return table


def _landmarks(fit: LassoFit) -> list[tuple[int, str]]:
    stage, marks = fit.last_stage, {}
    if fit.chosen is not None:
        marks = {fit.chosen - 1: "lambda before", fit.chosen + 1: "lambda after"}
    marks |= {stage[0]: "first lambda", stage[-1]: "last lambda"}
    if fit.chosen is not None:
        marks[fit.chosen] = "selected lambda"
    marks = {place: text for place, text in marks.items() if place in stage or place == fit.chosen}
    for other in {fit.stage_of(i) for i in range(len(fit.steps)) if fit.settings.alphas} - {stage}:
        marks |= {other[-1]: "last lambda", other[0]: "first lambda"}
    return sorted(marks.items())


def footer(fit: LassoFit) -> str:
    if fit.chosen is None:
        return "Note: No lambda selected. lassoselect can choose one."
    method = (
        "cross-validation" if fit.settings.cross_validates else "Bayesian information criterion"
    )
    reasons = {
        "plugin": f"plugin formula assuming {plugin_type(fit)} errors",
        "serule": "one-standard-error rule",
        "stop": "stop() stopping criterion",
        "gridmin": "minimum of the grid",
        "user": "lassoselect",
    }
    final = " in final adaptive step" * (
        fit.settings.selection == "adaptive" and fit.criterion != "user"
    )
    chosen = "alpha and lambda" if fit.settings.alphas else "lambda"
    return f"* {chosen} selected by {reasons.get(fit.criterion, method)}{final}."
