"""The scalars of ivreg2: the fit, and the tests of its instruments."""

import math
from collections.abc import Mapping, Sequence

from stcmd.data.factors import Column, expand
from stcmd.engines.regression.instrumented import Solution
from stcmd.engines.regression.least_squares import LinearIndex, small_sample_factor
from stcmd.engines.regression.wald import upper_tail
from stcmd.errors import StataError
from stcmd.estimation.instruments import InstrumentedDesign, estimated
from stcmd.estimation.linear_summary import normal_log_likelihood, ratio
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import raw
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.results import Stored

ENDOG = Option("ENDOGtest", "test whether these regressors are exogenous", raw("varlist"))
ORTHOG = Option("ORTHOG", "test whether these excluded instruments are valid", raw("varlist"))
NO_ID = Option("noid", "leave out the identification statistics")
TEST_OPTIONS = [ENDOG, ORTHOG, NO_ID]


def f_form(model: InstrumentedDesign, chi2: float, tested: int, width: int) -> tuple[float, float]:
    """A large-sample Wald statistic as F, in a regression with `width` columns, and its freedom."""
    sampling, parameters = model.rows.sampling, width + model.absorbed
    freedom = sampling.whole_nobs - parameters if sampling.clusters is None else sampling.units - 1
    return ratio(chi2, tested * small_sample_factor(sampling, parameters)), freedom


def model_statistics(
    model: InstrumentedDesign, fit: LinearIndex, solution: Solution, small: bool
) -> dict[str, float]:
    (rss, centred, uncentred), nobs = (
        model.squares(solution.residuals),
        model.rows.sampling.whole_nobs,
    )
    width, slopes, wald = model.equation.x.width, len(fit.kept), fit.test_of_slopes_alone()[0]
    f, tested_freedom = f_form(model, wald, slopes, width)
    f = ratio(wald, slopes) if small else f
    total, freedom = centred if model.constant else uncentred, max(nobs - width - model.absorbed, 0)
    return {
        "N": nobs,
        "df_m": slopes,
        **({"df_r": tested_freedom} if small else {}),
        "F": f,
        "Fp": upper_tail(f, slopes, tested_freedom),
        "Fdf1": slopes,
        "Fdf2": tested_freedom,
        "rss": rss,
        "mss": total - rss,
        "yy": uncentred,
        "yyc": centred,
        "r2": 1 - ratio(rss, total),
        "r2c": 1 - ratio(rss, centred),
        "r2u": 1 - ratio(rss, uncentred),
        "r2_a": 1 - ratio(rss * (nobs - model.constant), total * freedom),
        "rmse": math.sqrt(ratio(rss, freedom if small else nobs)),
        "ll": normal_log_likelihood(rss, nobs),
        "rank": fit.rank,
        "sdofminus": model.absorbed,
        "inexog_ct": len(estimated(model.exogenous)),
        "endog_ct": len(estimated(model.endogenous)),
        "exexog_ct": len(estimated(model.excluded)),
        "cons": model.constant,
    }


def _chi2(name: str, statistic: float, tested: int, stem: str = "") -> dict[str, float]:
    stem = stem or name
    return {name: statistic, f"{stem}df": tested, f"{stem}p": upper_tail(statistic, tested, None)}


def instrument_tests(
    call: Call, model: InstrumentedDesign, solution: Solution, method: Mapping[str, Stored]
) -> dict[str, float]:
    own, nobs = model.partialled, model.rows.sampling.nobs
    count, width = len(own.excluded), model.equation.z.width
    j = own.hansen()
    if method["model"] == "cue":
        j = solution.criterion
    elif own.extra and not own.robust:  # from the residuals of the fit, whichever it is
        j = ratio(nobs * solution.criterion, model.squares(solution.residuals)[0])
    tests = _chi2("j", j, own.extra) | ({} if own.robust else _chi2("sargan", j, own.extra))
    if isinstance(kappa := method.get("lambda"), float) and not own.robust:
        tests |= _chi2("arubin", nobs * math.log(kappa), own.extra)
    if len(own.endogenous) and not call[NO_ID]:
        tests |= _chi2("idstat", own.rank_test(wald=False), own.extra + 1, "id")
        tests["cdf"] = own.cragg_donald() * (nobs - width - model.absorbed) / count
        if own.robust:
            tests["rkf"] = f_form(model, own.rank_test(wald=True), count, width)[0]
        tests["widstat"] = tests["rkf" if own.robust else "cdf"]
    if places := _places(call, ENDOG, model, model.endogenous, "endogenous regressors"):
        tests |= _chi2("estat", own.exogeneity(places), len(places))
    if places := _places(call, ORTHOG, model, model.excluded, "excluded instruments"):
        if len(places) > own.extra:
            raise StataError(481, "equation not identified without the instruments in orthog()")
        tests |= _chi2("cstat", own.orthogonality(places), len(places))
    return tests


def _places(
    call: Call, option: Option, model: InstrumentedDesign, among: Sequence[Column], role: str
) -> list[int]:
    if not call[option]:
        return []
    rows, known = model.rows, [column.identity for column in estimated(among)]
    columns = estimated(expand(parse_terms(call[option], rows.data), rows.data, rows.sample.rows))
    for column in columns:
        if column.identity not in known:
            message = f"{column.name} in {option.name}() is not among the {role}"
            raise StataError(198, message, culprit=column.name)
    return [known.index(column.identity) for column in columns]
