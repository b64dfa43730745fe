"""Which names a piece of code binds, and which it takes from outside."""

import ast
from collections.abc import Iterable, Iterator

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def bound_names(nodes: Iterable[ast.AST]) -> Iterator[str]:
    """Give the names that these statements bind in their own scope."""
    for node in nodes:
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            yield node.id
        elif isinstance(node, ast.alias):
            yield node.asname or node.name.partition(".")[0]
        elif isinstance(name := getattr(node, "name", None), str):  # def, class, except and case
            yield name
        if not isinstance(node, (*_FUNCTIONS, ast.ClassDef, ast.comprehension)):
            yield from bound_names(ast.iter_child_nodes(node))


def outer_names(node: ast.AST, local: frozenset[str] = frozenset()) -> Iterator[ast.Name]:
    """Give each mention of a name that no function or comprehension around it binds."""
    if isinstance(node, ast.Name) and node.id not in local:
        yield node
    elif isinstance(node, _FUNCTIONS):
        body = node.body if isinstance(node.body, list) else [node.body]
        arguments = [each.arg for each in ast.walk(node.args) if isinstance(each, ast.arg)]
        shared = [name for each in body if isinstance(each, ast.Global) for name in each.names]
        inside = local.union(arguments, bound_names(body)).difference(shared)
        for child in ast.iter_child_nodes(node):  # defaults and decorators lie outside
            yield from outer_names(child, inside if child in body else local)
    elif isinstance(node, _COMPREHENSIONS):
        first = node.generators[0]
        inside = local.union(bound_names(loop.target for loop in node.generators))
        yield from outer_names(first.iter, local)
        for child in [*first.ifs, *ast.iter_child_nodes(node)]:
            if child is not first:
                yield from outer_names(child, inside)
    else:
        for child in ast.iter_child_nodes(node):
            yield from outer_names(child, local)
