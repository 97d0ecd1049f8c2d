"""Reads what the project says of its interface: the table of calls, the C header, and the options."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent


def read(path: str) -> str:
    return (PROJECT / path).read_text(encoding="utf-8")


@dataclass(frozen=True)
class Type:
    """A type of the table: an element, alone or in a `list`, `lists`, a `dict` or a `dict of lists`."""

    element: str
    shape: str
    width: int
    #: The record of a result's tuples, or the type of a verdict's status.
    qualifier: str

    @staticmethod
    def parse(text: str) -> Type:
        match = re.fullmatch(r"([\[{]?)(\w*)(?:([\[(])(\d*)[\])])?[\]}]?(?: (\w+))?", text)
        if not match:
            raise ValueError(f"commands.def has no type {text!r}")
        outer, element, bracket, width, qualifier = match.groups("")
        shapes = {"": "single", "[": "list", "[[": "lists", "{(": "dict", "{[": "dict of lists"}
        return Type(element, shapes[outer + bracket], int(width or 1), qualifier)


@dataclass(frozen=True)
class Parameter:
    name: str
    type: Type
    default: str | None

    @staticmethod
    def parse(word: str) -> Parameter:
        declaration, has_default, default = word.partition("=")
        name, _, type_text = declaration.partition(":")
        return Parameter(name, Type.parse(type_text or name), default if has_default else None)


@dataclass(frozen=True)
class Command:
    name: str
    parameters: list[Parameter]
    has_options: bool
    result: Type
    #: The C function, and the macro of each of its arguments with the index of the parameter that it takes.
    function: str
    arguments: list[tuple[str, int]]


class Table:
    """The rows of tcl/commands.def."""

    def __init__(self) -> None:
        # Strings that follow one another are one, as in C.
        self.text = re.sub(r'"\s+"', "", re.sub(r"/\*.*?\*/", "", read("tcl/commands.def"), flags=re.DOTALL))
        self.kinds = {kind: traits.split() for kind, traits in self.rows(r'KIND\((\w+), "(.*?)"\)')}
        self.records = {name: fields.split() for name, fields in self.rows(r'RECORD\((\w+),\s+"(.*?)"\)')}
        #: Regular expressions for what means nothing in Python.
        self.c_phrases, self.c_sentences = self.rows(r'ONLY_IN_C\("(.*?)", "(.*?)"\)')[0]
        self.words: dict[str, dict[str, str]] = {}
        for type_name, word, constant in self.rows(r"WORD\((\w+), (\w+), (\w+)\)"):
            self.words.setdefault(type_name, {})[word] = constant
        rows = self.rows(r'(COMMAND|SPECIAL)\((\w+),\s+"(.*?)",\s+"(.*?)",\s+(.*?)\)$(?!\n +\S)')
        self.commands = [self.command(*row) for row in rows]

    def rows(self, pattern: str) -> list[tuple[str, ...]]:
        return re.findall("^" + pattern, self.text, re.MULTILINE | re.DOTALL)

    @staticmethod
    def command(macro: str, name: str, signature: str, result: str, call: str) -> Command:
        function, _, arguments = call.partition("(") if macro == "SPECIAL" else (f"gln_{name}", "", call)
        macros = re.findall(r"\b([A-Z]+)\b(?:\((?:\w+, )?(\d+)\))?", arguments)
        words = signature.split()
        return Command(
            name,
            [Parameter.parse(word) for word in words if word != "options"],
            "options" in words,
            Type.parse(result),
            function,
            [(macro, int(index or -1)) for macro, index in macros],
        )


class Header:
    """The declarations of include/gridlane.h."""

    def __init__(self) -> None:
        text = read("include/gridlane.h")
        code = re.sub(r"#ifdef __cplusplus.*?#endif", "", re.sub(r"(?s)/\*.*?\*/", "", text), flags=re.DOTALL)
        #: What cffi can parse: no comments, and nothing for the preprocessor but constants.
        self.declarations = re.sub(r"(?m)^#(?!define GLN_).*$", "", code)
        self.constants = {name: int(value, 0) for name, value in re.findall(r"#define (GLN_\w+) (\S+)", code)}
        #: The header's first section.
        self.statuses = re.findall(r"#define (GLN_\w+)", text.split("/* ==== ")[1])
        #: The C type of each of a function's parameters, without `const` and `*`.
        self.parameter_types = {
            name: [each.replace("const ", "").split()[0] for each in parameters.split(",")]
            for name, parameters in re.findall(r"int32_t (gln_\w+)\(([^)]*)\)", code)
        }
        items = re.findall(r"(?s)/\*\*(.*?)\*/\n.*?\b((?:gln|GLN)_\w+)", text)
        self.comments = {name: re.sub(r"(?m)^ \* ?", "", comment).strip() for comment, name in items}


def option_types() -> dict[str, str]:
    """The Python type of each option, from its declaration in src/options/."""
    source = "".join(path.read_text(encoding="utf-8") for path in sorted(PROJECT.glob("src/options/*.rs")))
    types = {
        "bool": "bool",
        "u32": "int",
        "u64": "int",
        "f64": "float",
        "Fraction": "float",
        "Box<str>": "str",
    }
    for name, body in re.findall(r"(?s)enum (\w+) \{(.*?)\}", source):
        words = re.findall(r'"([\w-]+)" =>', body)
        types[name] = f"Literal{[int(word) if word.isdigit() else word for word in words]}"
    options = {}
    for name, optional, rust in re.findall(r'"([\w-]+)" => \w+: (Option<)?(.+?)(?(2)>) = ', source):
        options[name] = f"Optional[{types[rust]}]" if optional else types[rust]
    return options
