"""Record what a release promises: `python start.py run -m tools.surface > FILE`.

It uses the public interface alone, so that it can describe any release.
"""

import dataclasses
import importlib
import inspect
import json
import pkgutil
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import credit_lab as cl

Record = dict[str, Any]


def public_objects() -> Iterator[tuple[str, Any]]:
    """Walk every public module, what it exports, and the members of its own classes."""
    found = [each.name for each in pkgutil.iter_modules(cl.__path__, "credit_lab.")]
    for path in ["credit_lab", *(each for each in found if "._" not in each)]:
        module = importlib.import_module(path)
        for name in module.__all__:
            value = getattr(module, name)
            yield f"{path}.{name}", value
            for owner in value.__mro__ if inspect.isclass(value) else ():
                if owner.__module__.startswith("credit_lab"):
                    members = [*vars(owner), *inspect.get_annotations(owner)]
                    for member in (each for each in members if not each.startswith("_")):
                        yield f"{path}.{name}.{member}", getattr(value, member, None)


def arguments(function: Any) -> list[str]:
    """Write each argument as "name kind default"."""
    if not getattr(function, "__module__", "").startswith("credit_lab") or not callable(function):
        return []
    return [
        f"{each.name} {each.kind.name} {'' if each.default is each.empty else repr(each.default)}"
        for each in inspect.signature(function).parameters.values()
        if not each.name.startswith("_")
    ]


def figures_in(value: Any) -> list[float]:
    """Flatten a lab's result to its finite numbers."""
    if isinstance(value, cl.Quote):
        return [value.spread]
    if isinstance(value, cl.Model):
        return []
    if hasattr(value, "select_dtypes"):
        value = value.select_dtypes("number").to_numpy()
    if isinstance(value, int | float | np.ndarray | np.number):
        flat = np.ravel(value).astype(float)
        return list(flat[np.isfinite(flat)])
    if isinstance(value, dict):
        value = list(value.values())
    elif dataclasses.is_dataclass(value) and hasattr(value, "probability"):
        value = [value.probability]
    parts = value if isinstance(value, list | tuple | cl.Quotes) else []
    return [figure for part in parts for figure in figures_in(part)]


def lab_record(open_lab: Callable[[], Any]) -> Record:
    lab = open_lab()
    record = {
        "settings": lab.settings,
        "sums": {key: float(np.sum(figures_in(value))) for key, value in lab.result.items()},
        "presets": {},
    }
    for label in lab.presets:
        lab.preset(label)
        changed = {k: v for k, v in lab.settings.items() if v != record["settings"][k]}
        record["presets"][label] = changed
    return record


def describe() -> Record:
    notebooks = sorted(Path(cl.__file__).parent.parent.glob("notebooks/*.ipynb"))
    text = "".join(path.read_text(encoding="utf-8") for path in notebooks)
    labs = inspect.getmembers(cl.labs, inspect.isfunction)
    return {
        "names": {name: arguments(value) for name, value in public_objects()},
        "notebooks": [path.name for path in notebooks],
        "exercises": sorted(set(re.findall(r'check\(\\"(\d\d\.\w+)\\"', text))),
        "labs": {
            name: lab_record(function)
            for name, function in labs
            if name not in ("explore", "lecture", "upload")
        },
    }


if __name__ == "__main__":
    json.dump(describe(), sys.stdout, indent=1)
    print()
