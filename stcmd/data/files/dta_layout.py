"""What differs between the releases of the .dta format."""

from dataclasses import dataclass, replace

from stcmd.data.storage import LONGEST_FIXED_STRING
from stcmd.errors import StataError

_LETTER_CODES = {"byte": 98, "int": 105, "long": 108, "float": 102, "double": 100}
_BYTE_CODES = {"byte": 251, "int": 252, "long": 253, "float": 254, "double": 255}
_WORD_CODES = {"double": 65526, "float": 65527, "long": 65528, "int": 65529, "byte": 65530}
_DTYPES = {"byte": "i1", "int": "i2", "long": "i4", "float": "f4", "double": "f8", "strL": "u8"}
TEXT_STRL, BINARY_STRL = 130, 129
LONGEST_CHARACTERISTIC = 67_784  # bytes
_ALIAS_CODE = 65525


class Verbatim(str):
    """Text that stands for bytes which are no UTF-8, and which a .dta file gets back unchanged."""

    raw: bytes
    is_binary: bool

    def __new__(cls, text: str, raw: bytes = b"", is_binary: bool = False) -> "Verbatim":
        made = super().__new__(cls, text)
        made.raw, made.is_binary = raw, is_binary
        return made


@dataclass(frozen=True)
class Layout:
    """One release. The numbers are sizes of fields in bytes, unless a comment says otherwise."""

    release: int
    type_codes: dict[str, int]
    string_code: int = 127  # str# has the type code `string_code` + #
    longest_string: int = 128
    name: int = 9
    format: int = 7
    label: int = 32
    label_length: int = 0  # the count before the data label; 0 where that is padded instead
    timestamp: int = 0
    variable_count: int = 2
    row_count: int = 2
    characteristic_length: int = 0
    strl_variable: int = 4  # of the 8 bytes that point to a strL, those that number the variable

    @property
    def tagged(self) -> bool:
        return self.release >= 117

    @property
    def type_code(self) -> int:
        return 2 if self.tagged else 1

    def code_of(self, storage: str) -> int:
        return self.type_codes.get(storage) or self.string_code + int(storage[3:])

    def storage_of(self, code: int) -> str:
        for storage, known in self.type_codes.items():
            if code == known:
                return storage
        if code == _ALIAS_CODE and self.release >= 120:
            hint = "their values are in another frame; in Stata, `frunalias` and save again"
            raise StataError(610, "the file holds alias variables", hint)
        if not 1 <= code - self.string_code <= self.longest_string:
            raise ValueError(f"{code} is not the code of a storage type")
        return f"str{code - self.string_code}"


def _layouts() -> dict[int, Layout]:
    """Each release as a change to the one before."""
    changes: dict[int, dict] = {
        102: {},
        103: {"row_count": 4},
        104: {},
        105: {"format": 12, "timestamp": 18, "characteristic_length": 2},
        108: {"label": 81},
        110: {"name": 33, "characteristic_length": 4},
        111: {"type_codes": _BYTE_CODES, "string_code": 0, "longest_string": 244},
        112: {},
        113: {},
        114: {"format": 49},
        115: {},
        117: {
            "type_codes": _WORD_CODES | {"strL": 32768},
            "longest_string": LONGEST_FIXED_STRING,
            "label_length": 1,
        },
        118: {
            "name": 129,
            "format": 57,
            "label": 321,
            "label_length": 2,
            "row_count": 8,
            "strl_variable": 2,
        },
        119: {"variable_count": 4, "strl_variable": 3},
        120: {"variable_count": 2, "strl_variable": 2},  # 118, and 121 is 119, with aliases
        121: {"variable_count": 4, "strl_variable": 3},
    }
    layout = Layout(102, _LETTER_CODES)
    layouts = {}
    for release, change in changes.items():
        layout = layouts[release] = replace(layout, release=release, **change)
    return layouts


LAYOUTS = _layouts()


def field_dtype(storage: str) -> str:
    return _DTYPES.get(storage) or f"S{storage[3:]}"
