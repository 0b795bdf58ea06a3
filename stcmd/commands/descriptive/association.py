"""The tests and measures of association under a two-way table."""

from collections.abc import Mapping
from typing import Any

from stcmd.arrays import Array
from stcmd.data.formats import format_value
from stcmd.engines.descriptive import contingency
from stcmd.engines.descriptive.tails import chi2_tail
from stcmd.errors import StataError
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import integer
from stcmd.output.text import Table, result

TEST_OPTIONS = (
    Option("CHi2", "Pearson's chi-squared test"),
    Option("LRchi2", "the likelihood-ratio test"),
    Option("V", "Cramér's V"),
    Option("Gamma", "Goodman and Kruskal's gamma"),
    Option("Taub", "Kendall's tau-b"),
    Option("All", "all five of those"),
    Option("Exact", "Fisher's exact test; # multiplies the work allowed", integer(1), bare=1),
    Option("noLOg", "no log of the exact test, which is never printed"),
)


def association(counts: Array, options: Mapping[str, Any]) -> tuple[Table, dict[str, float]]:
    """The lines to print and the results to store; none for a single row or column."""
    table = Table()
    stored: dict[str, float] = {}
    if min(counts.shape) < 2:
        return table, stored

    def wanted(name: str) -> bool:
        return bool(options[name] or options["all"])

    def report(name: str, value: float, second_name: str = "", second: float = 0) -> None:
        after = (f"{second_name:>5} = ", result(f"{second:.3f}")) if second_name else ("", "")
        table.add(f"{name:>25} = ", result(format_value(value, "%8.4f")), *after)

    df = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    for option, name, suffix, terms in (
        ("chi2", "Pearson", "", contingency.pearson_terms),
        ("lrchi2", "Likelihood-ratio", "_lr", contingency.likelihood_ratio_terms),
    ):
        if wanted(option):
            chi2 = max(float(terms(counts).sum()), 0.0)
            stored |= {f"chi2{suffix}": chi2, f"p{suffix}": chi2_tail(df, chi2)}
            report(f"{name} chi2({df})", chi2, "Pr", stored[f"p{suffix}"])
    if wanted("v"):
        stored["CramersV"] = contingency.cramers_v(counts)
        report("Cramér's V", stored["CramersV"])
    for option, name, error_name, measure in (
        ("gamma", "gamma", "ase_gam", contingency.gamma),
        ("taub", "Kendall's tau-b", "ase_taub", contingency.tau_b),
    ):
        if wanted(option):
            stored[option], stored[error_name] = measure(counts)
            report(name, stored[option], "ASE", stored[error_name])
    if options["exact"]:
        exact = _exact(counts, options["exact"])
        stored |= exact
        for prefix, p in zip(("", "1-sided "), exact.values(), strict=False):
            table.add(f"{prefix}Fisher's exact = ".rjust(28), result(f"{p:21.3f}"))
    return table, stored


def _exact(counts: Array, effort: int) -> dict[str, float]:
    if counts.shape == (2, 2):
        return dict(
            zip(("p_exact", "p1_exact"), contingency.fisher_two_by_two(counts), strict=True)
        )
    try:
        return {"p_exact": contingency.fisher_exact(counts, effort)}
    except contingency.TooManyTables:
        message = f"exceeded memory limits using exact({effort}); try again with larger #"
        raise StataError(910, message, "in a table this large chi2 is usually accurate") from None
