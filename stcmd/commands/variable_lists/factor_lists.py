"""Spelling out a factor-variable list whose words may be names of lists."""

import re

import numpy as np

from stcmd.commands.variable_lists.store import Lists
from stcmd.data.dataset import Dataset
from stcmd.data.factors import Factor, Term
from stcmd.data.variable import Variable
from stcmd.language.parsing.varlists import parse_terms

_WORD = re.compile(r"(?<![\w*?~])\w+(?![\w.*?~(])")
_NOTHING = "_vl_empty_list"  # stands for a list without variables; its terms are left out


def expansion(formula: str, lists: Lists, data: Dataset) -> str:
    def spelt_out(word: re.Match[str]) -> str:
        if word[0] in lists.members:
            return f"({' '.join(lists.members[word[0]]) or _NOTHING})"
        return (
            f"({lists.expansions[word[0]] or _NOTHING})" if word[0] in lists.expansions else word[0]
        )

    known = Dataset([*data, Variable.of(_NOTHING, np.zeros(data.nobs))])
    terms = parse_terms(_WORD.sub(spelt_out, formula), known)
    texts = (_term_text(term) for term in terms if all(f.name != _NOTHING for f in term))
    return " ".join(dict.fromkeys(texts))


def _term_text(term: Term) -> str:
    if len(term) == 1 and not term[0].categorical:
        return term[0].name
    return "#".join(f"{_operator(factor)}.{factor.name}" for factor in term)


def _operator(factor: Factor) -> str:
    if not factor.categorical:
        return "c"
    levels = f"({' '.join(map(str, factor.levels))})" if factor.levels else ""
    if factor.base is None:
        return f"i{levels}"
    base = factor.base if isinstance(factor.base, int) else f"({factor.base})"
    return f"i{levels}b{'n' if factor.base == 'none' else base}"
