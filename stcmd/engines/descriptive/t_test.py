"""Student's t tests, from each sample's size, mean and standard deviation."""

import math
from dataclasses import dataclass

from scipy import special


@dataclass(frozen=True)
class Estimate:
    """A mean or a difference of means. NaN marks what is undefined."""

    value: float
    error: float
    df: float

    def interval(self, level: float) -> tuple[float, float]:
        margin = special.stdtrit(self.df, 0.5 + level / 200) * self.error
        return self.value - margin, self.value + margin

    def test(self, null: float) -> tuple[float, float, float]:
        """t, and the chances of one below and of one above it."""
        t = (self.value - null) / self.error if self.error else math.nan
        return t, special.stdtr(self.df, t), special.stdtr(self.df, -t)


@dataclass(frozen=True)
class Summary:
    count: float
    mean: float
    deviation: float

    @property
    def estimate(self) -> Estimate:
        return Estimate(self.mean, self.deviation / math.sqrt(self.count), self.count - 1)

    @property
    def squares(self) -> float:
        return (self.count - 1) * _square(self.deviation) if self.count > 1 else 0.0


def _square(value: float) -> float:
    square = value * value
    return square if math.isfinite(square) else math.nan


def combined(first: Summary, second: Summary) -> Summary:
    count, gap = first.count + second.count, second.mean - first.mean
    squares = first.squares + second.squares + _square(gap) * first.count * second.count / count
    return Summary(count, first.mean + gap * second.count / count, math.sqrt(squares / (count - 1)))


def pooled_difference(first: Summary, second: Summary) -> Estimate:
    df = first.count + second.count - 2
    variance = (first.squares + second.squares) / df if df else math.nan
    error = math.sqrt(variance * (1 / first.count + 1 / second.count))
    return Estimate(first.mean - second.mean, error, df)


def unpooled_difference(first: Summary, second: Summary, welch: bool) -> Estimate:
    """With Satterthwaite's degrees of freedom, or those of Welch (1947)."""
    parts = [(_square(sample.estimate.error), sample.count) for sample in (first, second)]
    variance, df = sum(part for part, _ in parts), math.nan
    if variance > 0 and min(first.count, second.count) > 1:
        shift = 1 if welch else -1
        df = 1 / sum((part / variance) ** 2 / (count + shift) for part, count in parts) - 2 * welch
    return Estimate(first.mean - second.mean, math.sqrt(variance), df)
