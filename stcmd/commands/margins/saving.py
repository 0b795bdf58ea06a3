"""margins, saving(): the results as a data set."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.margins.record import MarginsRecord
from stcmd.commands.margins.scenes import AT, PREDICT
from stcmd.data.dataset import Dataset
from stcmd.data.missing import missing_to_nan
from stcmd.data.variable import Variable
from stcmd.estimation.margins.report import EFFECT

_STATISTICS = {
    "_margin": "Margin",
    "_se": "Std. err.",
    "_statistic": "Test statistic",
    "_pvalue": "p-value",
    "_ci_lb": "Lower confidence limit",
    "_ci_ub": "Upper confidence limit",
}


def margins_dataset(
    record: MarginsRecord, statistics: Array, source: Dataset, over: list[str]
) -> Dataset:
    """Factors are _m1, _m2 and so on, those of over() _by1, and the covariates of at() _at1."""
    rows = record.report.rows
    saved = Dataset(
        Variable.of(name, values, "double", label)
        for (name, label), values in zip(_STATISTICS.items(), statistics, strict=False)
    )
    saved.label = "Created by command margins"
    factors = list(dict.fromkeys(name for row in rows for name in row.place))
    own = [name for name in factors if name not in (AT, PREDICT, EFFECT, *over)]
    names = {name: f"_m{i}" for i, name in enumerate(own, 1)}
    names |= {name: f"_by{i}" for i, name in enumerate(over, 1)}
    for factor in factors:
        name, places = names.get(factor, factor), [row.place.get(factor) for row in rows]
        texts = list(dict.fromkeys(place for place in places if isinstance(place, str)))
        if texts:
            labels = {float(i): text for i, text in enumerate(texts, 1)}
            places = [
                texts.index(place) + 1 if isinstance(place, str) else None for place in places
            ]
        else:
            labels = (
                source.value_labels.get(source[factor].value_label, {}) if factor in source else {}
            )
        variable = Variable.of(name, np.array(places, dtype=np.float64), "long", factor)
        if labels:
            saved.value_labels[name], variable = labels, replace(variable, value_label=name)
        saved.add(variable)
    scenarios = [
        number - 1 if isinstance(number := row.place.get(AT, 1), int) else 0 for row in rows
    ]
    for i, (name, values) in enumerate(zip(record.at.columns, record.at.values.T, strict=True), 1):
        saved.add(Variable.of(f"_at{i}", missing_to_nan(values[scenarios]), "double", name))
    return saved
