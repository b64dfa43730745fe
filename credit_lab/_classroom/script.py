"""Write live functions out as one script, with the helpers, constants and imports that they use.

A name in the user's text is followed to the value that it has now. The values are named afresh
at the end, so functions from different notebooks can share a script even if their helpers clash.
"""

from __future__ import annotations

import ast
import builtins
import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate, count
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from .scopes import bound_names, outer_names
from .spelling import (
    Namespace,
    import_of,
    innermost,
    is_installed,
    literal_of,
    source_of,
    statement_of,
)

# The attribute by which a wrapper of ours names the function to be written in its place.
STANDS_FOR = "credit_lab_stands_for"


@dataclass(eq=False)
class _Definition:
    """The statement that makes one value. With no pieces, none could be found."""

    name: str
    pieces: list[str | _Definition] = field(default_factory=list)  # text, and the values it names
    unspelt: list[_Definition] = field(default_factory=list)  # used where no name can be changed
    local_names: set[str] = field(default_factory=set)
    is_function: bool = False
    is_import: bool = False

    @property
    def uses(self) -> list[_Definition]:
        return [each for each in [*self.pieces, *self.unspelt] if isinstance(each, _Definition)]

    def meaning(self, within: tuple[_Definition, ...] = ()) -> Hashable:
        """Give a key that two definitions share only if either can stand for the other."""
        if self in within:
            return within[::-1].index(self)
        if not self.pieces:
            return self
        text = [
            each if isinstance(each, str) else each.meaning((*within, self))
            for each in [*self.pieces, *self.unspelt]
        ]
        return "" if self.is_function else self.name, *text


class Script:
    """Gathers definitions, and writes them in an order in which they run.

    With `replay`, a value that has no literal is made by the statement that first made it. That
    misses any change since, so the caller must test the script.
    """

    def __init__(self, *, longest_literal: int, replay: bool = False) -> None:
        self._longest_literal, self._replay = longest_literal, replay
        self._known: dict[Hashable, tuple[_Definition, Any]] = {}
        self._wanted: list[tuple[str, _Definition, str]] = []
        self._ending = _Definition("")
        self._reserved: set[str] = set()

    def add(self, value: Any, name: str, home: Namespace, comment: str = "") -> None:
        """Define a value under exactly this name. `home` holds the globals that it came from."""
        self._wanted.append((name, self._define(value, name, home), comment))

    def end_with(self, code: str, values: Namespace) -> None:
        """Close the script with some statements, whose names stand for these values."""
        self._reserved.update(bound_names(ast.parse(code).body))
        self._fill(self._ending, code, values)

    @property
    def imports(self) -> list[str]:
        return [str(each.pieces[0]) for each in self._in_order() if each.is_import]

    @property
    def missing(self) -> list[str]:
        """The names of the values that could not be written out."""
        return [each.name for each, _ in self._known.values() if not each.pieces]

    def text(self, gap: str = "\n\n") -> str:
        names = self._final_names()
        comments = {each.meaning(): comment for _, each, comment in reversed(self._wanted)}

        def written(definition: _Definition) -> str:
            pieces = definition.pieces
            return "".join(p if isinstance(p, str) else names[p.meaning()] for p in pieces)

        imports, statements = set(), []
        for meaning, each in {each.meaning(): each for each in self._in_order()}.items():
            if each.is_import:
                imports.add(re.sub(r"import (\w+) as \1$", r"import \1", written(each)))
            elif each.pieces:
                statements.append(comments.get(meaning, "") + written(each))
        for name, each, comment in self._wanted:
            if names[each.meaning()] != name:
                statements.append(f"{comment}{name} = {names[each.meaning()]}")
        top = "\n".join(sorted(imports, key=lambda line: (line.startswith("from"), line)))
        missing = ", ".join(self.missing)
        needs = f"# This also needs, from your notebook: {missing}" if missing else ""
        return gap.join(filter(None, [top, needs, *statements, written(self._ending)])) + "\n"

    def _in_order(self) -> list[_Definition]:
        seen: set[_Definition] = set()

        def after_its_needs(definitions: list[_Definition]) -> Iterator[_Definition]:
            for each in definitions:
                if each not in seen:
                    seen.add(each)
                    yield from after_its_needs(each.uses)
                    yield each

        return list(after_its_needs([each for _, each, _ in self._wanted] + self._ending.uses))

    def _final_names(self) -> dict[Hashable, str]:
        """Keep each name if it is free, and no variable hides it where it is used."""
        definitions = self._in_order()
        hidden: dict[Hashable, set[str]] = {each.meaning(): set() for each in definitions}
        for user in definitions:
            for used in set(user.uses) - {user}:
                hidden[used.meaning()] |= user.local_names
        names: dict[Hashable, str] = {}
        for name, each, _ in self._wanted:
            if name not in hidden[each.meaning()]:
                names.setdefault(each.meaning(), name)
        taken = self._reserved | {name for name, _, _ in self._wanted}
        for each in definitions:
            if (meaning := each.meaning()) not in names:
                choices = (f"{each.name}_{n}" if n > 1 else each.name for n in count(1))
                unusable = taken | hidden[meaning] if each.pieces else set()
                names[meaning] = next(name for name in choices if name not in unusable)
                taken.add(names[meaning])
        return names

    def _define(self, value: Any, name: str, home: Namespace) -> _Definition:
        if isinstance(value, FunctionType):
            value = vars(value).get(STANDS_FOR, value)
        is_constant = not callable(value) and not isinstance(value, list | dict | set)
        key = (id(value), name if is_constant else "")  # equal numbers may be one object
        if key in self._known:
            return self._known[key][0]
        definition = _Definition(name)
        self._known[key] = definition, value  # held, so that its id stays its own
        if found := source_of(value, name):
            definition.is_function = True
            self._fill(definition, *found)
        elif text := literal_of(value, self._longest_literal):
            self._assign(definition, text, {})
        elif line := import_of(value, name):
            definition.pieces, definition.is_import = [f"{line} as ", definition], True
        elif self._replay and (statement := statement_of(value, _home_of(value, home))):
            self._fill(definition, statement, _home_of(value, home))
        elif isinstance(value, np.vectorize):
            self._assign(definition, "np.vectorize(one_by_one)", {"one_by_one": value.pyfunc})
        elif isinstance(value, partial):
            given = {f"argument_{place}": each for place, each in enumerate(value.args, 1)}
            passed = ", ".join(["general", *given, *(f"{key}={key}" for key in value.keywords)])
            values = {"partial": partial, "general": value.func, **given, **value.keywords}
            self._assign(definition, f"partial({passed})", values)
        return definition

    def _assign(self, definition: _Definition, expression: str, values: Namespace) -> None:
        import credit_lab as cl

        self._fill(definition, f"_ = {expression}", {"np": np, "cl": cl, **values})

    def _fill(self, definition: _Definition, code: str, values: Namespace) -> None:
        """Cut code into pieces at its own name, and at each name that it takes from `values`."""
        tree, encoded = ast.parse(code), code.encode()  # the parser counts columns in bytes
        line_starts = [0, *accumulate(map(len, encoded.splitlines(keepends=True)))]

        def span(node: Any) -> tuple[int, int]:
            start = line_starts[node.lineno - 1] + node.col_offset
            return start, line_starts[node.end_lineno - 1] + node.end_col_offset

        cuts: dict[tuple[int, int], _Definition] = {}
        if definition is not self._ending:
            own = re.compile(rb"(?:(?:async\s+)?def\s+|class\s+)?([^\s(:=]+)")
            found: Any = own.match(encoded, span(tree.body[0])[0])
            cuts[found.span(1)] = definition
            if found[1] != b"_":
                definition.name = found[1].decode()
        outer = [node for node in outer_names(tree) if span(node) not in cuts]
        members = {node.value: node for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
        for node in outer:
            if node.id not in values:
                self._reserved.update({node.id} & vars(builtins).keys())
                continue
            mention: ast.expr = node
            name, home = node.id, values
            if node in members and members[node].attr in _own_members(values[name]):
                mention, name, home = members[node], members[node].attr, vars(values[name])
            used = self._define(home[name], name, home)
            start, end = span(mention)
            if encoded[start:end] == ast.unparse(mention).encode():
                cuts[start, end] = used
            else:  # Python 3.11 misplaces names in some f-strings
                definition.unspelt.append(used)
        for statement in ast.walk(tree):
            if isinstance(statement, ast.Global):
                for word in re.compile(rb"\w+").finditer(encoded, *span(statement)):
                    if (name := word[0].decode()) in values:
                        cuts[word.span()] = self._define(values[name], name, values)
        mentioned = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
        mentioned |= {node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)}
        definition.local_names = mentioned - {node.id for node in outer_names(tree)}
        done = 0
        for (start, end), used in sorted(cuts.items(), key=lambda cut: cut[0]):
            definition.pieces += [encoded[done:start].decode(), used]
            done = end
        definition.pieces.append(encoded[done:].decode())


def _own_members(value: Any) -> Namespace:
    """Give what the user's own module or namespace holds, since a script cannot import that."""
    is_own_module = isinstance(value, ModuleType) and not is_installed(vars(value))
    return vars(value) if is_own_module or isinstance(value, SimpleNamespace) else {}


def _home_of(value: Any, otherwise: Namespace) -> Namespace:
    """Give the globals that hold a wrapped function, which may have been imported from them."""
    home = getattr(innermost(value), "__globals__", {}) if callable(value) else {}
    return home if any(held is value for held in home.values()) else otherwise
