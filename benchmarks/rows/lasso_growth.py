"""Ten times the rows, against the same command on the smaller data."""

from collections.abc import Iterator

from benchmarks.harness import Growth
from benchmarks.lasso_data import IV_MODEL, LOGIT_MODEL, iv_data, logit_data, time_command


def compare() -> Iterator[Growth]:
    makers = {IV_MODEL: lambda n: iv_data(n, 150, 50), LOGIT_MODEL: lambda n: logit_data(n, 200)}
    for model, make in makers.items():
        small, large = (time_command(make(rows), model, repeats=3)[0] for rows in (10**5, 10**6))
        work = f"{model.split()[0]}, plugin; 1 million rows, 200 columns"
        yield Growth(work, large, small)
