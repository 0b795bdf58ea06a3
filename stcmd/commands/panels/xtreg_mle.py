"""xtreg, mle: the fit, and its table."""

import numpy as np
from scipy import special
from scipy.linalg import block_diag

from stcmd.commands.panels.xtreg_fits import PanelData
from stcmd.data.factors import ANCILLARY, Column, Part
from stcmd.data.formats import format_value
from stcmd.engines.regression.random_intercepts import fit_random_intercepts
from stcmd.engines.regression.regressors import Regressors
from stcmd.engines.regression.wald import upper_tail, wald_statistic
from stcmd.errors import StataError
from stcmd.estimation.coefficients import variance_of_each
from stcmd.estimation.display import show_boundary_test, table_of_estimates, with_rows
from stcmd.estimation.post import post_estimates
from stcmd.estimation.sample import CONSTANT, report_dropped
from stcmd.language.binding import Call
from stcmd.language.results import Estimates, ModelRecord, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficients import coefficient_table
from stcmd.output.layouts.model_header import count_text, fixed_text, header
from stcmd.output.text import Line, Table, as_line, plain, result

_SPREADS = [Column((Part("sigma_u"),)), Column((Part("sigma_e"),))]


def estimate_by_likelihood(
    call: Call, model: PanelData, about: dict[str, Stored], record: ModelRecord
) -> None:
    rows, panels, y = model.rows, model.panels, model.rows.values(model.depvar)
    x, columns = rows.regressors(model.columns, constant=True)
    report_dropped(call.workspace.out, columns)
    if not 1 < len(panels.sizes) < len(y):
        hint = "random effects need several panels, and repeated observations"
        raise StataError(2001, "insufficient observations", hint)
    fit = fit_random_intercepts(x, y, panels, rows.sampling)
    null = fit_random_intercepts(Regressors.constant_alone(rows.sampling.weights), y, panels)
    if fit is None or null is None:
        raise model.no_error_within()
    slopes, (u, e) = x.width - 1, fit.estimates[-2:]
    chi2, tested = max(2 * (fit.log_likelihood - null.log_likelihood), 0), slopes
    if rows.vce.robust:
        chi2, tested = wald_statistic(fit.estimates[:slopes], fit.variance[:slopes, :slopes])
    stored: dict[str, Stored] = {
        **model.sizes(),
        "ll": fit.log_likelihood,
        "ll_0": null.log_likelihood,
        "ll_c": fit.pooled_log_likelihood,
        "df_m": tested,
        "chi2": chi2,
        "p": upper_tail(chi2, tested, None),
        "sigma_u": u,
        "sigma_e": e,
        "rho": u**2 / (u**2 + e**2),
        "rank": x.width + 1 + bool(u),
        "cmd": "xtreg",
        "cmdline": call.line,
        "depvar": model.depvar,
        "title": "Random-effects ML regression",
        "chi2type": "Wald" if rows.vce.robust else "LR",
        "crittype": "log pseudolikelihood" if rows.vce.robust else "log likelihood",
        **rows.stored(),
        **about,
    }
    if not rows.vce.robust:
        gain = max(2 * (fit.log_likelihood - fit.pooled_log_likelihood), 0)
        stored |= {"chi2_c": gain, "chi2_ct": "LR", "vce": "oim"}
    change = block_diag(x.coordinates.original(np.eye(x.width)), np.eye(2))
    post_estimates(
        call.workspace,
        stored,
        [*columns, CONSTANT, *_SPREADS],
        change @ fit.estimates,
        change @ fit.variance @ change.T,
        rows.sample.mask,
        [model.depvar] * (len(columns) + 1) + [ANCILLARY] * 2,
        record,
    )


def show_likelihood_fit(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e, workspace.out
    if not call.options["noheader"]:
        out.line()
        out.table(_header(e))
    out.line()
    model = with_rows(table_of_estimates(workspace, call), {"rho": _rho(e, call.level)})
    table = coefficient_table(model, out.linesize)
    if not model.style.legend:
        del table.lines[-3]  # rho stands with the two that it comes from
    out.table(table)
    show_boundary_test(workspace, "sigma_u")


def _rho(e: Estimates, level: float) -> list[float]:
    """With its standard error, and limits from the probit scale, which stay between 0 and 1."""
    u, error, rho = (e.scalars[name] for name in ("sigma_u", "sigma_e", "rho"))
    if not rho:
        return [0.0]
    gradient = np.zeros((1, len(e.columns)))
    gradient[0, -2:] = 2 * rho * (1 - rho) / np.array([u, -error])
    spread, z = variance_of_each(e, gradient)[0] ** 0.5, special.ndtri(rho)
    reach = special.ndtri(0.5 + level / 200) * spread * np.sqrt(2 * np.pi) * np.exp(z**2 / 2)
    return [rho, spread, special.ndtr(z - reach), special.ndtr(z + reach)]


def _header(e: Estimates) -> Table:
    s, macros = e.scalars, e.macros
    counts = [("Number of obs", count_text(s["N"])), ("Number of groups", count_text(s["N_g"]))]
    average = format_value(s["g_avg"], "%10.1fc").strip()
    sizes = {"min": count_text(s["g_min"]), "avg": average, "max": count_text(s["g_max"])}
    test = (f"{macros['chi2type']} chi2({s['df_m']:.0f})", fixed_text(s["chi2"], 2))
    right = [*counts, *((f"{k:>16}", v) for k, v in sizes.items()), test]
    height = result(format_value(s["ll"], "%10.0g").strip())
    left: list[Line | str] = [macros["title"], as_line("Group variable: ", result(macros["ivar"]))]
    left += [*[""] * 4, as_line(f"{macros['crittype'].capitalize()} = ", height)]
    table = header(left, [*right, ("Prob > chi2", fixed_text(s["p"]))])
    start = plain(table.lines[0]).index("Number of obs")
    table.lines.insert(5, ())
    table.lines[2:2] = [(), as_line("Random effects u_i ~ Gaussian".ljust(start), "Obs per group:")]
    return table
