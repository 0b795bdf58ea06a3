"""Seeded damage to command lines and files."""

import re

# Nothing that starts a program, reaches a network, removes a file or leaves the scratch folder.
_UNSAFE = re.compile(
    r"\b(?:x?she(?:ll?)?|winexec|erase|rm|rmdir|copy|cd|chdir|webuse|sleep)\b|set\s+cluster"
    r"""|!|http|://|\.\.|\bc\(|\bS_FN|:\s*(?:env|pwd|dir)|(?<![\w)\]])[/\\~]"""
)
_TOKEN = re.compile(r'"[^"\n]*"|\d+\.?\d*|\w+|\S| +')
_NUMBERS = ["0", "-1", "1", "2", ".", ".a", "0.5", "100", "1e300", "-1e300", "1e-320", "2147483648"]
_VARIABLES = ["make", "mpg", "rep78", "foreign", "i.rep78", "c.mpg#i.foreign", "_all", "nothing"]
_MARKS = [*"()[]{},=:#*-+&|<>?@%$`'\"", '""', "()", "é", "\t", "_n", "%9.2f", "%td", "%s", "x" * 40]
_WORDS = [*_NUMBERS, *_VARIABLES, *_MARKS, "if", "in", "using", "1/2", "9" * 400]
_CLAUSES = ["if 0", "if _n < 3", "if .", "in 1", "[aw=_n]", "[fw=_n]", "[pw=_n]", "[iw=-1]"]
_PREFIXES = ["bysort foreign: ", "bysort make: ", "quietly ", "capture noisily "]
_AWKWARD_DATA = [
    "drop _all",
    "keep if 0",
    "keep in 1",
    "keep in 1/2",
    *(
        f"ds, has(type numeric)\nforeach v in `r(varlist)' {{\nreplace `v' = {value}\n}}"
        for value in (".", "1", "-_n", "_n * 1e300", "cond(_n > 2, .a, _n)")
    ),
]


def is_safe(text):
    return not _UNSAFE.search(text)


def mutant(text, options, random):
    """Do-file text in place of `text`: a damaged command, or a sound one on awkward data."""
    while True:
        changed, setup = text, ""
        if random.random() < 0.25:
            setup = random.choice(_AWKWARD_DATA) + "\n"
        for _ in range(random.choice((0, 0, 1) if setup else (1, 1, 1, 2, 3))):
            changed = _mutated(changed, options, random)
        if is_safe(changed):
            return setup + changed


def _mutated(text, options, random):
    kind = random.random()
    if options and kind < 0.3:
        option = random.choice(options)
        word = random.choice(
            random.choice([_NUMBERS, _VARIABLES, _WORDS, [""], text.split() or [""]])
        )
        argument = f"({word})" if option.argument else ""
        return f"{text}{' ' if ',' in text else ', '}{option.name}{argument}"
    if kind < 0.38:
        head, comma, rest = text.partition(",")
        return f"{head} {random.choice(_CLAUSES)}{comma}{rest}"
    if kind < 0.41:
        return random.choice(_PREFIXES) + text
    tokens = re.findall(_TOKEN.pattern + r"|\n", text)
    place = random.choice([i for i, token in enumerate(tokens) if i and token.strip()] or [0])
    token = "".join(tokens[place : place + 1])
    like_it = _NUMBERS if token[:1].isdigit() else _VARIABLES
    tokens[place : place + 1] = random.choice(
        [
            [],
            [token, " ", token],
            [token[:-1]],
            [random.choice(like_it)],
            [random.choice(like_it)],
            [random.choice(_WORDS)],
            [random.choice(_WORDS), random.choice(("", " ")), token],
        ]
    )
    return "".join(tokens[: place + 1] if random.random() < 0.1 else tokens)


def damaged(raw, random):
    raw = bytearray(raw)
    for _ in range(random.choice((1, 1, 2, 5))):
        # Most of a .dta file is padding, so aim at or just after a byte that is in use.
        used = [place for place, byte in enumerate(raw) if byte] or [0]
        place = random.choice(used) + random.choice((0, 0, 1))
        size = random.choice((1, 1, 2, 4, 8))
        patch = random.choice([b"\xff" * size, bytes(size), random.randbytes(size), b"\x7f" * size])
        raw[place : place + size] = patch if random.random() < 0.9 else b""
    return bytes(raw if random.random() < 0.95 else raw[: random.randrange(len(raw) + 1)])
