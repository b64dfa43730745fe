"""The exercises as the notebooks print them: starter cells, solutions, and what is in view."""

import ast
import json
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from support import LESSONS

_CHECK = re.compile(r'^check\("(.*?)"', re.MULTILINE)


@dataclass(frozen=True)
class Exercise:
    label: str
    path: Path
    starter: str
    solution: str


@cache
def cells_of(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return [cell | {"source": "".join(cell["source"])} for cell in cells]


def is_starter(cell):
    return cell["cell_type"] == "code" and bool(_CHECK.search(cell["source"]))


def exercises_of(path):
    cells = cells_of(path)
    for place, starter in enumerate(cells):
        if is_starter(starter):
            folds = "\n".join(cell["source"] for cell in cells[place + 1 : place + 3])
            solution = re.search(r"<b>Solution.*?```python\n(.*?)```", folds, re.DOTALL)[1]
            yield Exercise(_CHECK.search(starter["source"])[1], path, starter["source"], solution)


EXERCISES = {each.label: each for path in LESSONS for each in exercises_of(path)}


def lesson_code(path):
    """Give the lesson's own code cells, which are all but the starters."""
    cells = cells_of(path)
    return [
        cell["source"] for cell in cells if cell["cell_type"] == "code" and not is_starter(cell)
    ]


def imports_of(path):
    statements = [node for source in lesson_code(path) for node in ast.parse(source).body]
    return "\n".join(
        ast.unparse(node) for node in statements if isinstance(node, ast.Import | ast.ImportFrom)
    )


def run(source, namespace):
    """Run a cell, and give the value of its last statement."""
    *steps, last = ast.parse(source).body
    exec(compile(ast.Module(steps, []), "<cell>", "exec"), namespace)
    return eval(ast.unparse(last), namespace)


def namespace_before(label):
    """Give the lesson's imports, and the functions that its earlier solutions define."""
    path, namespace = EXERCISES[label].path, {}
    exec(imports_of(path), namespace)
    for earlier in exercises_of(path):
        if earlier.label == label:
            return namespace
        for node in ast.parse(earlier.solution).body:
            if isinstance(node, ast.FunctionDef | ast.Import | ast.ImportFrom):
                exec(ast.unparse(node), namespace)


def solved(label):
    """Give what the printed solution hands to `check`."""
    handing_in = namespace_before(label) | {"check": lambda _, answer: answer}
    return run(EXERCISES[label].solution, handing_in)


def names_bound(source):
    """Give the global names that a cell assigns, imports aside."""

    def bound(node):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif not isinstance(node, ast.Lambda | ast.comprehension):
            for child in ast.iter_child_nodes(node):
                yield from bound(child)

    return set(bound(ast.parse(source))) - {"_"}


def plain_view(path):
    """Give the prose and the outputs that can be read without opening a fold."""
    texts = []
    for cell in cells_of(path):
        if cell["cell_type"] == "markdown":
            texts.append(re.sub(r"<details>.*?</details>", "", cell["source"], flags=re.DOTALL))
        for output in cell.get("outputs", []):
            texts.append("".join(output.get("text") or output["data"].get("text/plain", "")))
    return "\n".join(texts)
