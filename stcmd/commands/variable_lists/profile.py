"""What kind of values a variable holds, which decides its list in `vl set`."""

from dataclasses import dataclass

import numpy as np

from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable

_LARGEST_LEVEL = 2**31 - 1


@dataclass(frozen=True)
class Profile:
    values: str  # as `vl list` words it
    levels: int | None  # None where the values could not be the levels of a factor
    lowest: float
    highest: float
    count: int

    @staticmethod
    def of(variable: Variable) -> "Profile":
        if variable.is_string:
            return Profile("string", None, MISSING, MISSING, int((~variable.is_missing()).sum()))
        numbers = variable.values[~variable.is_missing()]
        if not numbers.size:
            return Profile("all missing", None, MISSING, MISSING, 0)
        lowest, highest = float(numbers.min()), float(numbers.max())
        levels = None
        if lowest == highest:
            values, levels = "constant", 1
        elif (numbers != np.trunc(numbers)).any():
            values = "noninteger"
        elif lowest < 0:
            values = "negative"
        elif highest > _LARGEST_LEVEL:
            values = "large integers"
        else:
            values = "0 and 1" if highest == 1 else "integers >=0"
            levels = len(np.unique(numbers))
        return Profile(values, levels, lowest, highest, numbers.size)

    def system_list(self, most_categorical: int, most_uncertain: int, dummies: bool) -> str:
        if self.values in ("constant", "all missing"):
            return "vlother"
        if self.values == "0 and 1" and dummies:
            return "vldummy"
        if self.levels is None or self.levels > most_uncertain:
            return "vlcontinuous"
        return "vlcategorical" if self.levels <= most_categorical else "vluncertain"

    def suits(self, system_list: str) -> bool:
        if self.values == "all missing" or system_list not in ("vldummy", "vlcategorical"):
            return True
        highest = 1 if system_list == "vldummy" else _LARGEST_LEVEL
        whole = self.levels is not None and self.lowest.is_integer()
        return whole and self.lowest >= 0 and self.highest <= highest
