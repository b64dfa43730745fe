"""The package's shape: imports run one way, and no part reaches into another's private members."""

import ast
import graphlib
import importlib.util
from collections import defaultdict

from support import LESSONS, ROOT

PACKAGE = ROOT / "credit_lab"
# The rows of the table in docs/developing.md. Helpers at the top level count as the first.
LAYERS = [
    {"copulas", "curves", "intensities", "model", "contracts", "quote"},
    {"simulation"},
    {"closed_form", "pricing"},
    {"paper", "market", "history", "portfolio", "capital"},
    {"plots"},
    {"panel"},
    {"marking"},
    {"progress"},
    {"labs"},
    {"exercises"},
    {"copy", "cli", "__main__"},
]
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_bytes())
    for path in PACKAGE.rglob("*.py")
    if path != PACKAGE / "__init__.py"
}


def part_of(module):
    return module.replace("._classroom", "").split(".")[1]


def layer_of(module):
    places = [place for place, parts in enumerate(LAYERS) if part_of(module) in parts]
    assert places or module.replace("._classroom", "").count(".") == 1, (
        f"{module} has no place in the layout"
    )
    return places[0] if places else 0


def imports_of(module):
    """Yield each module of ours that it imports, even inside a function, with the name taken."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom):
            relative = "." * node.level + (node.module or "")
            source = importlib.util.resolve_name(relative, module.rpartition(".")[0])
            for name in (alias.name for alias in node.names):
                whole = [f"{source}.{name}", f"{source}.{name}.__init__"]
                for candidate in [*whole, source, f"{source}.__init__"]:
                    if candidate in TREES:
                        yield candidate, "" if candidate in whole else name
                        break


def is_private(name):
    return bool(name) and name.startswith("_") and not name.endswith("_")


def test_imports_run_down_the_layout():
    upwards = [
        (module, source)
        for module in TREES
        for source, _ in imports_of(module)
        if layer_of(source) > layer_of(module)
    ]
    assert upwards == []


def test_there_is_no_import_circle():
    graph = {module: {source for source, _ in imports_of(module)} for module in TREES}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(TREES)


def test_private_members_stay_in_their_own_part():
    owners, used = defaultdict(set), set()
    for module, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef):
                owners[node.name].add(part_of(module))
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                owners[node.id].add(part_of(module))
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("self", "cls"):
                owners[node.attr].add(part_of(module))
            elif isinstance(node, ast.Attribute):
                used.add((module, node.attr))
            elif isinstance(node, ast.keyword):
                used.add((module, node.arg))
        used |= {(module, name) for _, name in imports_of(module)}
    strays = {
        (module, name)
        for module, name in used
        if is_private(name) and owners[name] and part_of(module) not in owners[name]
    }
    assert strays == set()


def test_one_stem_finds_a_lessons_labs_and_exercises():
    stems = {f"_{lesson.stem}" for lesson in LESSONS}
    for folder in ("labs", "exercises"):
        assert {path.stem for path in (PACKAGE / folder).glob("_[0-9]*.py")} == stems
