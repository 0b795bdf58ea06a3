"""What differs between the releases of the .dta format."""

from dataclasses import dataclass

TYPE_CODES = {"double": 65526, "float": 65527, "long": 65528, "int": 65529, "byte": 65530}
TYPE_CODES["strL"] = 32768
OLD_TYPE_CODES = {"byte": 251, "int": 252, "long": 253, "float": 254, "double": 255}
DTYPES = {"byte": "i1", "int": "i2", "long": "i4", "float": "f4", "double": "f8", "strL": "u8"}


@dataclass(frozen=True)
class Layout:
    """Field sizes in bytes."""

    name: int
    format: int
    label: int
    variable_count: int = 2
    row_count: int = 4
    strl_variable: int = 4  # of the 8 bytes that point to a strL, those that number the variable
    encoding: str = "cp1252"


LAYOUTS = {
    113: Layout(33, 12, 81),
    114: Layout(33, 49, 81),
    115: Layout(33, 49, 81),
    117: Layout(33, 49, 81),
    118: Layout(129, 57, 321, 2, 8, 2, "utf-8"),
    119: Layout(129, 57, 321, 4, 8, 3, "utf-8"),
}


def field_dtype(storage: str) -> str:
    return DTYPES.get(storage) or f"S{storage[3:]}"
