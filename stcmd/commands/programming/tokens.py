"""Taking text apart into locals: args, tokenize and gettoken."""

import re

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option, Syntax
from stcmd.language.dofiles.macros import check_macro_name
from stcmd.language.parsing.arguments import parse_options, unquote
from stcmd.language.parsing.options import TEXT, raw, read_options
from stcmd.language.parsing.words import group_end, next_word, read_words, split_words, string_end
from stcmd.language.workspace import Workspace

_RAW: Syntax = {"form": Form.RAW, "atomic": False}
_PARSE = Option("Parse", "the characters that separate tokens; a space by default", TEXT, " ")
_MACRO = r"(?:\(\s*(local|global)\s*\)\s*)?(\w+)"
_GETTOKEN = re.compile(rf"\s*{_MACRO}(?:\s+{_MACRO})?\s*:\s*{_MACRO}\s*(?:,(.*))?", re.DOTALL)


@command(
    "args",
    "Name the arguments of a do-file or program",
    usage="name [name ...]",
    examples=["program add\n    args a b\n    display `a' + `b'\nend\nadd 2 3"],
    shared=_RAW,
)
def args(workspace: Workspace, call: Call) -> None:
    macros = workspace.macros
    values = [macros.locals.get(str(place + 1), "") for place in range(len(call.rest.split()))]
    for name, value in zip(call.rest.split(), values, strict=True):
        check_macro_name(name)
        macros.set_local(name, value)


@command(
    "TOKENize",
    "Put the words of a text into the locals 1, 2 and so on",
    usage="text",
    options=[_PARSE],
    examples=['tokenize "a+b", parse("+")\ndisplay "`3\'"'],
    shared=_RAW,
)
def tokenize(workspace: Workspace, call: Call) -> None:
    text, typed = call.rest.strip(), ""
    commas = [word.end for word in read_words(text, " ,") if word.typed == ","]
    if commas:
        text, typed = text[: commas[0] - 1].strip(), text[commas[0] :]
    separators = read_options(parse_options(typed), [_PARSE], workspace)["parse"] or " "
    if string_end(text, 0) == len(text):
        text = unquote(text)
    workspace.macros.set_positional(split_words(text, separators))


@command(
    "gettoken",
    "Take the first token off a macro",
    usage="token [rest] : source",
    options=[
        _PARSE,
        Option("Quotes", "keep the token's quotes"),
        Option("qed", "a local that says whether the token was quoted", raw("name")),
        Option("Match", "take a group in parentheses whole; the local gets (", raw("name")),
        Option("bind", "do not split inside parentheses or brackets"),
    ],
    examples=['local model y x1 x2\ngettoken depvar rest : model\ndisplay "`depvar\'"'],
    shared=_RAW,
)
def gettoken(workspace: Workspace, call: Call) -> None:
    found, macros = _GETTOKEN.fullmatch(call.rest), workspace.macros
    if found is None:
        raise StataError(198, "invalid syntax", "write gettoken token [rest] : source")
    options = read_options(parse_options(found[7] or ""), call.command.options, workspace)
    source = (macros.globals if found[5] == "global" else macros.locals).get(found[6], "")
    word = next_word(source, 0, options["parse"] or " ", options["bind"])
    token, end = word.typed if options["quotes"] else word.text, word.end
    grouped = bool(options["match"]) and source.lstrip().startswith("(")
    if grouped:
        start = source.index("(")
        end = group_end(source, start) or 0
        if not end:
            raise StataError(132, "too few ')' or ']'")
        token = source[start + 1 : end - 1]
    if options["match"]:
        macros.set_local(options["match"], "(" * grouped)
    if options["qed"]:
        macros.set_local(options["qed"], str(int(word.text != word.typed)))
    for kind, name, text in ((found[3], found[4], source[end:]), (found[1], found[2], token)):
        if name:
            (macros.set_global if kind == "global" else macros.set_local)(name, text)
