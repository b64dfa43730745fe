"""The exercises as the notebooks print them: starter cells, solutions, and what is in view."""

import ast
import itertools
import json
import linecache
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from support import LESSONS, ROOT

_CHECK = re.compile(r'^check\("(.*?)"', re.MULTILINE)
_CELL_NUMBERS = itertools.count()
NOTEBOOKS = [*LESSONS, *ROOT.glob("notebooks/warm_up.ipynb")]


@dataclass(frozen=True)
class Exercise:
    label: str
    path: Path
    question: str
    starter: str
    hint_fold: str
    solution_fold: str

    @property
    def solution(self):
        folds = self.hint_fold + self.solution_fold
        return re.search(r"<b>Solution.*?```python\n(.*?)```", folds, re.DOTALL)[1]

    @property
    def function(self):
        """The name of the function that it asks for, or None."""
        name = re.search(r'^check\(".*?", *(\w*)', self.starter, re.MULTILINE)[1]
        return name if f"def {name}(" in self.starter else None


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
            four = (cell["source"] for cell in cells[place - 1 : place + 3])
            yield Exercise(_CHECK.search(starter["source"])[1], path, *four)


EXERCISES = {each.label: each for path in NOTEBOOKS for each in exercises_of(path)}
FUNCTIONS = [label for label, each in EXERCISES.items() if each.function]


def lesson_code(path):
    """Give the lesson's own code cells, which are all but the starters."""
    cells = cells_of(path)
    return [
        cell["source"] for cell in cells if cell["cell_type"] == "code" and not is_starter(cell)
    ]


@cache
def imports_of(path):
    statements = [node for source in lesson_code(path) for node in ast.parse(source).body]
    return "\n".join(
        ast.unparse(node) for node in statements if isinstance(node, ast.Import | ast.ImportFrom)
    )


def run(source, namespace):
    """Run a cell as a kernel does, which keeps its text, and give the value that it ends on."""
    file = f"<cell {next(_CELL_NUMBERS)}>"
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    namespace.setdefault("__name__", "__main__")
    steps = ast.parse(source).body
    last = steps.pop().value if isinstance(steps[-1], ast.Expr) else ast.parse("None").body[0].value
    exec(compile(ast.Module(steps, []), file, "exec"), namespace)
    return eval(compile(ast.Expression(last), file, "eval"), namespace)


def namespace_before(label):
    """Give the lesson's imports, and the functions that its earlier solutions define."""
    path, namespace = EXERCISES[label].path, {}
    exec(imports_of(path), namespace)
    for earlier in exercises_of(path):
        if earlier.label == label:
            return namespace
        for node in ast.parse(earlier.solution).body:
            if isinstance(node, ast.FunctionDef | ast.Import | ast.ImportFrom):
                run(ast.unparse(node), namespace)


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
