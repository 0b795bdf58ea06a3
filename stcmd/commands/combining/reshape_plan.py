"""What a reshape is to do. The data remember it, so that it can be undone without arguments."""

from __future__ import annotations

from dataclasses import dataclass

from stcmd.data.dataset import Dataset
from stcmd.data.notes import set_characteristics
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.parsing.numlists import parse_integers
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.parsing.words import split_words


@dataclass(frozen=True)
class Plan:
    stubs: list[str]
    i: list[str]
    j: str
    j_values: str  # as typed, if they were
    string: bool
    at_when_long: str

    @staticmethod
    def of(call: Call, data: Dataset) -> Plan:
        options = call.options
        if not call.arguments.body and not any(options.values()):
            return Plan._remembered(data)
        if not call.arguments.body or not options["i"]:
            missing = "option i() required" if call.arguments.body else "invalid syntax"
            raise StataError(198, missing, "give stubs, i(varlist) and j(varname)")
        j, _, values = (options["j"] or "_j").replace(",", " ,").expandtabs(1).partition(" ")
        values, _, suboption = values.partition(",")
        if suboption.strip() not in ("", "string"):
            raise StataError(198, f"option {suboption.strip()} not allowed")
        stubs = [
            stub
            for word in call.arguments.body.split()
            for stub in (parse_varlist(word, data) if set(word) & set("*?~-") else [word])
        ]
        string = options["string"] or bool(suboption)
        keys, at = list(dict.fromkeys(options["i"])), options["atwl"] or ""
        return Plan(list(dict.fromkeys(stubs)), keys, j, values.strip(), string, at)

    @staticmethod
    def _remembered(data: Dataset) -> Plan:
        texts = data.characteristics.get("_dta", {})
        if not {"ReS_Xij", "ReS_i", "ReS_j"} <= set(texts):
            raise StataError(111, "data have not been reshaped yet", "give stubs, i() and j()")
        return Plan(
            texts["ReS_Xij"].split(),
            parse_varlist(texts["ReS_i"], data),
            texts["ReS_j"],
            texts.get("ReS_jv", ""),
            texts.get("ReS_str") == "1",
            texts.get("ReS_atwl", ""),
        )

    def remember(self, data: Dataset) -> None:
        texts = {
            "ReS_Xij": " ".join(self.stubs),
            "ReS_i": " ".join(self.i),
            "ReS_j": self.j,
            "ReS_jv": self.j_values,
            "ReS_str": str(int(self.string)),
            "ReS_atwl": self.at_when_long,
        }
        set_characteristics(data, "_dta", texts)

    def typed_suffixes(self) -> list[str]:
        if self.string:
            words = split_words(self.j_values)
        else:
            words = [str(value) for value in parse_integers(self.j_values.replace("-", "/"))]
        return list(dict.fromkeys(words))

    def long_name(self, stub: str) -> str:
        return stub.replace("@", self.at_when_long)


def wide_name(stub: str, suffix: str) -> str:
    return stub.replace("@", suffix) if "@" in stub else stub + suffix
