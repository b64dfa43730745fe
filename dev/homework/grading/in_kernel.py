"""This file runs in the student's kernel, once for each test."""

import ast
import builtins
from typing import Any

from IPython import get_ipython


def run_test(setup: str, test: str) -> Any:
    """Run a test on the student's names, but with Python's own and the setup cell's made afresh.

    So an answer that redefines `expect` or `np` changes no test, and keeps its own meaning of them.
    """
    shell: Any = get_ipython()
    given: dict[str, Any] = {}
    exec(shell.transform_cell(setup), given)
    names = shell.user_ns | vars(builtins) | given
    code = shell.transform_cell(test)
    filename = shell.compile.cache(code)  # so that a traceback shows the test's lines
    tree = ast.parse(code)
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    before = set(names)
    exec(compile(tree, filename, "exec"), names)
    shell.user_ns.update({name: names[name] for name in names.keys() - before})
    if not isinstance(last, ast.Expr):
        return None
    result = eval(compile(ast.Expression(last.value), filename, "eval"), names)
    # To nbgrader a number is partial credit, and all else full marks, even a lesson's "Not yet".
    if not getattr(result, "solved", True):
        raise AssertionError(result)
    return result
