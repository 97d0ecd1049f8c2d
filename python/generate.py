"""Writes the package's classes (_api.py) and its declarations for cffi (_ffi.py).

    python python/generate.py [FOLDER]

Each row of tcl/commands.def becomes a constructor, a class method, a method or a function, with the header's
comment as its docstring. docs/python.md gives the rules for the names.
"""

from __future__ import annotations

import contextlib
import io
import keyword
import re
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

import cffi

from description import PROJECT, Command, Header, Parameter, Table, Type, option_types

TABLE, HEADER, OPTIONS = Table(), Header(), option_types()

#: The C type of each element of the table that is a number. Those that have words alone are `int32_t` too.
C_TYPES = {"amount": "uint32_t", "long": "int64_t", "index": "size_t", "real": "double"}
ONLY_IN_C = re.compile(TABLE.c_sentences)
DOCSTRING_WIDTH = 100
SHAPES = {
    "list": "holds rows",
    "lists": "holds groups of rows",
    "dict": "maps each name to a row",
    "dict of lists": "maps each name to its rows",
}

PROLOGUE = '''\
"""The classes of the package. python/generate.py has written this file from tcl/commands.def."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Mapping
from math import inf
from typing import TYPE_CHECKING, Literal, NamedTuple, Optional, Union

from . import _arguments as given
from . import _results as read
from ._errors import check
from ._job import Callbacks, Job
from ._library import lib
from ._objects import Measured, Object
from ._table import Table
from ._traits import HasEdits, HasNets, HasTiles
from ._types import EVERYWHERE, Area, FilePath, Verdict

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack
'''


def class_name(kind: str) -> str:
    return kind.title().replace("_", "")


def python_name(parameter: str) -> str:
    return parameter + "_" if keyword.iskeyword(parameter) else parameter


def place_of(command: Command) -> tuple[str, str]:
    """The kind of object whose class has the command, or "" for the module, and its name there."""
    name, made = command.name, command.result.element
    first = command.parameters[0].type.element if command.parameters else ""
    if name == f"create_{made}":
        return made, "__init__"
    kind = made if name.startswith("load_") and made in TABLE.kinds else first if first in TABLE.kinds else ""
    if kind and f"_{kind}_" in f"{name}_":
        name = f"{name}_".replace(f"_{kind}_", "_", 1)[:-1]
    return kind, name.removeprefix("get_")


#: What the header's names are called in Python.
NAMES = {f"gln_{kind}": class_name(kind) for kind in TABLE.kinds}
for each in TABLE.commands:
    owner, member = place_of(each)
    NAMES[f"gln_{each.name}"] = f"{class_name(owner)}.{member}".removesuffix(".__init__").lstrip(".")
for words in TABLE.words.values():
    NAMES.update({constant: f'"{word}"' for word, constant in words.items()})
NAMES.update(GLN_VIOLATION="ViolationError", GLN_NO_SOLUTION="NoSolutionError")
NAMES.update(GLN_INVALID_ARGUMENT="InvalidArgumentError")


def docstring(comment: str, notes: list[str], indent: str) -> str:
    """A comment of the header in Python's words, with further paragraphs."""
    comment = re.sub(TABLE.c_phrases, "", comment).replace("HUGE_VAL", "infinite")
    comment = re.sub(r"GLN_(WIRE|PCB_NET)_ constant", "status", comment)
    comment = re.sub(r"\b([Gg])ives?(?=\sGLN_(VIOLATION|NO_SOLUTION|INVALID))", raises, comment)
    comment = re.sub(r"\b(gln|GLN)_(\w+)", lambda name: NAMES.get(name[0], name[2]), comment)
    if "option" in comment.lower():
        comment = re.sub(r'"([\w-]+)"', as_keyword, comment)
    blocks = []
    for block in comment.split("\n\n") + notes:
        items = [" ".join(item.split()) for item in re.split(r"\n(?=- )", block)]
        kept = [" ".join(s for s in re.split(r"(?<=\.) ", item) if not ONLY_IN_C.search(s)) for item in items]
        blocks.append("\n".join(textwrap.fill(item, DOCSTRING_WIDTH) for item in kept))
    text = "\n\n".join(filter(None, blocks)).replace("\\", "\\\\")
    end = "\n" if "\n" in text or text.endswith('"') else ""
    return textwrap.indent(f'"""{text}{end}"""', indent)


def raises(gives: re.Match[str]) -> str:
    return gives[0].replace("Give", "Raise").replace("give", "raise")


def as_keyword(quoted: re.Match[str]) -> str:
    return f"`{quoted[1].replace('-', '_')}`" if quoted[1] in OPTIONS else quoted[0]


def annotation(type: Type) -> str:
    simple = {"real": "float", "bool": "bool", "text": "str", "path": "FilePath"}
    is_named = type.element in TABLE.kinds or (type.element in TABLE.words and type.element != "corner")
    element = class_name(type.element) if is_named else simple.get(type.element, "int")
    if type.shape == "single":
        return element
    element = "int" if type.element == "amount" else element
    row = element if type.width == 1 else f"Iterable[{element}]"
    return {
        "list": f"Iterable[{row}]",
        "lists": f"Iterable[Iterable[{row}]]",
        "dict": f"Mapping[str, {row}]",
        "dict of lists": f"Mapping[str, Iterable[{row}]]",
    }[type.shape]


def declaration(parameter: Parameter) -> str:
    text, type, default = (
        f"{python_name(parameter.name)}: {annotation(parameter.type)}",
        parameter.type,
        parameter.default,
    )
    if default is None:
        return text
    if type.shape != "single":
        return f"{text} = ()"
    if type.element == "bool":
        return f"{text} = {default == '1'}"
    is_word = type.element == "text" or default in TABLE.words.get(type.element, {})
    return f"{text} = {default!r}" if is_word else f"{text} = {default.lower()}"


class Method:
    """The source of one command."""

    def __init__(self, command: Command) -> None:
        self.command = command
        self.kind, self.name = place_of(command)
        self.is_loader = command.name.startswith("load_") and command.result.element == self.kind
        self.has_self = bool(self.kind) and self.name != "__init__" and not self.is_loader
        #: The variable that holds each parameter.
        self.variables = [python_name(parameter.name) for parameter in command.parameters]
        self.declarations = ["cls" if self.is_loader else "self"] if self.kind else []
        self.keywords: list[str] = []
        self.statements: list[str] = []
        self.notes: list[str] = []
        self.declare_parameters()

    def declare_parameters(self) -> None:
        """Corners become one `area`, and the coordinates of a named point one tuple."""
        parameters, index = self.command.parameters, int(self.has_self)
        while index < len(parameters):
            names, stem = self.variables[index:], parameters[index].name.removesuffix("_x")
            if names[:4] == ["x0", "y0", "x1", "y1"] and parameters[index + 2].type.element == "corner":
                group, name = names[:4], "area"
                if len(names) > 4:
                    self.keywords.append("area: Area = EVERYWHERE")
                else:
                    self.declarations.append("area: Area")
                self.notes.append("`area` is (x0, y0, x1, y1), corners included.")
            elif names[:3] == [f"{stem}_x", f"{stem}_y", f"{stem}_layer"]:
                group, name = names[:3], f"{stem}_point"
                self.declarations.append(f"{name}: Iterable[int]")
            else:
                self.declarations.append(declaration(parameters[index]))
                if (type := parameters[index].type).width > 1:
                    self.notes.append(f"`{names[0]}` {SHAPES[type.shape]} of {type.width} numbers.")
                index += 1
                continue
            self.statements.append(f'{", ".join(group)} = given.record({name}, "{name}", {len(group)})')
            index += len(group)
        if self.command.has_options:
            self.keywords.append("**options: Unpack[Options]")
            self.notes.append("Keywords are those of `Options`, with the callables `progress` and `log`.")

    def argument(self, macro: str, index: int) -> str:
        """What a macro of the table passes to C."""
        if macro == "OPTIONS":
            return "job.options"
        type, variable = self.command.parameters[index].type, self.variables[index]
        c_type, named = C_TYPES.get(type.element, "int32_t"), f'{variable}, "{variable}"'
        words = f", {type.element.upper()}_WORDS" if type.element in TABLE.words else ""
        if macro == "OBJECT":
            is_self = self.has_self and index == 0
            return "self._handle[0]" if is_self else f"{class_name(type.element)}._handle_of({named})"
        if macro == "KEYS":
            return f"given.keys({named})"
        if type.shape == "single":
            if type.element == "bool":
                return f"bool({variable})"
            if type.element in ("text", "path", "real"):
                return f"given.{type.element}({named})"
            return f'given.integer({named}, "{c_type}"{words})'
        if type.element in ("text", "path"):
            return f"*given.strings({named}, given.{type.element})"
        if words and type.element != "amount":
            return f"*given.words({named}{words})"
        values = f"{variable}.values()" if type.shape.startswith("dict") else variable
        convert = "groups" if macro == "GROUPS" else "numbers"
        return f'*given.{convert}({values}, "{variable}", "{c_type}", {type.width})'

    def result(self, arguments: str) -> tuple[str, list[str]]:
        """The annotation of the result, and the statements that make the call."""
        type, function = self.command.result, f"lib.{self.command.function}"
        call = f"{function}, {arguments}".rstrip(", ")
        if type.element == "":
            return "None", [f"check({function}({arguments}))"]
        if self.name == "__init__":
            return "None", [f"self._receive({call})"]
        if type.element in TABLE.kinds:
            made, named = ("cls", "Self") if self.is_loader else (class_name(type.element),) * 2
            return named, [f"return {made}._made_by({call})"]
        if type.element == "verdict":
            return "Verdict", [f"return read.verdict({type.qualifier.upper()}_WORDS, {call})"]
        texts = {"text": "str", "count": "int", "lines": "list[str]", "names": "list[str]"}
        if type.element in texts:
            return texts[type.element], [f"return read.{type.element}({call})"]

        c_types = HEADER.parameter_types[self.command.function]
        number = "float" if type.element in ("real", "figure") else "int"
        if type.shape == "single":
            one = f'read.one("{c_types[-1]}", {call})'
            return number, [f"return {'read.figure' if type.element == 'figure' else number}({one})"]
        numbers = f'read.numbers("{c_types[-3]}", {call})'
        if type.width > 1:
            row = type.qualifier or f"tuple[{number}, ...]"
            make = f"{type.qualifier}._make" if type.qualifier else "tuple"
            make = f"read.with_figures({make})" if type.element == "figure" else make
            return f"Table[{row}]", [f"return Table({numbers}, {type.width}, {make})"]
        if type.element == "index":
            return "list[int]", [f"return {numbers}.tolist()"]
        return f"array[{number}]", [f"return {numbers}"]

    def source(self) -> str:
        command = self.command
        if command.function not in HEADER.parameter_types:
            raise ValueError(f"{command.name} is no call of gridlane.h, so Python cannot make it")
        inputs = (each for each in command.arguments if each[0] not in ("OUT", "BUFFER", "VERDICT"))
        returned, body = self.result(", ".join(self.argument(*each) for each in inputs))
        if command.has_options:
            body = ["with Job(options) as job:"] + [f"    {line}" for line in body]
        star = ["*"] if any(not each.startswith("**") for each in self.keywords) else []
        comment = HEADER.comments[command.function.removesuffix("_with_options")]
        lines = ["@classmethod"] * self.is_loader
        lines.append(f"def {self.name}({', '.join(self.declarations + star + self.keywords)}) -> {returned}:")
        lines.append(docstring(comment, self.notes, "    "))
        lines += [f"    {line}" for line in self.statements + body]
        return textwrap.indent("\n".join(lines), "    " if self.kind else "")


def definitions() -> Iterator[tuple[str, str]]:
    """Each public name of the module, or "" for what is private, with its source."""
    for name, value in HEADER.constants.items():
        # Statuses are exceptions, and the log has the levels of `logging`.
        if name not in HEADER.statuses and not name.startswith("GLN_LOG_"):
            yield name[4:], f"{name[4:]} = {value}\n{docstring(HEADER.comments[name], [], '')}"
    for type_name, words in TABLE.words.items():
        values = {word: HEADER.constants[constant] for word, constant in words.items()}
        yield "", f"{type_name.upper()}_WORDS = {values}"
        if type_name != "corner" and not type_name.endswith("_status"):
            yield class_name(type_name), f"{class_name(type_name)} = Union[Literal{list(words)}, int]"

    summary = "The keywords of a job: its callables, and the options with `_` in place of `-`."
    lines = [f"    {name.replace('-', '_')}: {type}" for name, type in OPTIONS.items()]
    yield "Options", "\n".join([f'class Options(Callbacks, total=False):\n    """{summary}"""\n', *lines])
    for name, fields in TABLE.records.items():
        user = next(command for command in TABLE.commands if command.result.qualifier == name)
        number = "float" if user.result.element in ("real", "figure") else "int"
        lines = [f"class {name}(NamedTuple):", f'    """A row of `{NAMES[f"gln_{user.name}"]}`."""\n']
        yield name, "\n".join(lines + [f"    {field}: {number}" for field in fields])

    # The commands on any object are methods of the base classes.
    own = (each for each in TABLE.commands if not each.parameters or each.parameters[0].name != "object")
    methods = [Method(command) for command in own]
    for kind, traits in TABLE.kinds.items():
        members = [method for method in methods if method.kind == kind]
        is_measured = any(method.name == "statistic" for method in members)
        bases = ", ".join([*traits, "Measured" if is_measured else "Object"])
        head = f"class {class_name(kind)}({bases}):\n{docstring(HEADER.comments[f'gln_{kind}'], [], '    ')}"
        parts = [head, f'    _kind = "{kind}"', *(method.source() for method in members)]
        yield class_name(kind), "\n\n".join(parts)
    yield from ((method.name, method.source()) for method in methods if not method.kind)


def main(folder: Path) -> None:
    names, sources = zip(*definitions())
    exports = f"__all__ = {sorted(filter(None, names))}"
    (folder / "_api.py").write_text(
        "\n\n\n".join([PROLOGUE + "\n" + exports, *sources]) + "\n", encoding="utf-8"
    )

    declarations = cffi.FFI()
    declarations.cdef(HEADER.declarations)
    declarations.set_source("gridlane._ffi", None)
    with contextlib.redirect_stdout(io.StringIO()):
        declarations.emit_python_code(str(folder / "_ffi.py"))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else PROJECT / "python/gridlane")
