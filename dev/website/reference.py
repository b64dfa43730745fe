"""The reference: a page for each public module, made from its docstrings.

They are written for help(), so they are set as plain text: a * or a | there is mathematics.
"""

import importlib
import inspect
import pkgutil
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from pathlib import Path
from types import ModuleType
from typing import Any

from docutils.nodes import make_id
from markupsafe import Markup, escape
from numpydoc.docscrape import NumpyDocString

import credit_lab

from .markup import render

_LISTS = ("Parameters", "Other Parameters", "Attributes", "Returns", "Yields", "Raises", "Warns")


@dataclass(frozen=True)
class Entry:
    name: str  # as a reader would type it, such as cl.plots.bars
    value: Any

    @cached_property
    def doc(self) -> NumpyDocString:
        return NumpyDocString(inspect.getdoc(self.value) or "")

    @property
    def signature(self) -> str:
        """Leave out the annotations, as each parameter's type is given in words beneath."""
        if not callable(self.value):
            return ""
        bare = [
            each.replace(annotation=each.empty)
            for each in inspect.signature(self.value).parameters.values()
            if each.name != "self"
        ]
        return f"{self.name}{inspect.Signature(bare)}"

    @property
    def members(self) -> list["Entry"]:
        """A class's documented methods and properties, but for those it has from a library."""
        bases = self.value.__mro__ if inspect.isclass(self.value) else ()
        own = [base for base in bases if base.__module__.startswith("credit_lab")]
        names = dict.fromkeys(name for base in own for name in vars(base) if name[0] != "_")
        members = {name: getattr(self.value, name, None) for name in names}
        return [
            Entry(f"{self.value.__name__}.{name}", member)
            for name, member in members.items()
            if inspect.isroutine(member) or isinstance(member, property)
            if inspect.getdoc(member)
        ]


def entries() -> dict[ModuleType, list[Entry]]:
    """Give each public module's calls. One that several export goes where it is defined."""
    names = [each.name for each in pkgutil.iter_modules(credit_lab.__path__) if each.name[0] != "_"]
    modules = [credit_lab, *(importlib.import_module(f"credit_lab.{name}") for name in names)]
    exported = [(module, name) for module in modules for name in module.__all__]
    listed: dict[ModuleType, list[Entry]] = {module: [] for module in modules}
    seen = set()
    for module, name in sorted(exported, key=lambda pair: not _defines(*pair)):
        value = getattr(module, name)
        if (inspect.isclass(value) or inspect.isroutine(value)) and (name, value) not in seen:
            seen.add((name, value))
            owner = credit_lab if getattr(credit_lab, name, None) is value else module
            listed[module].append(Entry(f"{_short(owner)}.{name}", value))
    return {module: sorted(calls, key=_prominence) for module, calls in listed.items() if calls}


def stage(folder: Path) -> None:
    """Write the pages that Sphinx is to read."""
    pages = {
        module.__name__: (Entry(_short(module), module), calls)
        for module, calls in entries().items()
    }
    addresses = {
        call.name: f"{stem}.html#{make_id(call.name)}"
        for stem, (_, calls) in pages.items()
        for call in calls
    }

    def write(stem: str, template: str, **values: Any) -> None:
        def code(found: re.Match[str]) -> str:
            known = [
                f"{start}{found[1]}"
                for start in (stem.replace("credit_lab", "cl") + ".", "cl.", "")
            ]
            address = next(filter(None, map(addresses.get, known)), None)
            word = f'<code class="literal">{found[1]}</code>'
            return f'<a href="{address}">{word}</a>' if address else word

        def inline(lines: list[str]) -> Markup:
            return Markup(re.sub(r"`+([^`]+)`+", code, escape(" ".join(lines))))

        text = render(template, inline=inline, blocks=_blocks, lists=_LISTS, **values)
        (folder / f"{stem}.md").write_text(text, encoding="utf-8")

    folder.mkdir(parents=True)
    write("index", "reference.md", pages=pages, addresses=addresses)
    for stem, (module, calls) in pages.items():
        write(stem, "module.md", module=module, calls=calls)


def _prominence(call: Entry) -> tuple[int, str]:
    return call.name.count("."), call.name.casefold()


def _blocks(lines: list[str]) -> list[list[str]]:
    """Split at blank lines."""
    return [list(block) for filled, block in groupby(map(str.rstrip, lines), bool) if filled]


def _short(module: ModuleType) -> str:
    return module.__name__.replace("credit_lab", "cl")


def _defines(module: ModuleType, name: str) -> bool:
    home = f"{getattr(getattr(module, name), '__module__', '')}."
    return module is not credit_lab and home.startswith(f"{module.__name__}.")
