"""Reading and changing a parameter by its name, wherever in the model or terms it lives."""

import dataclasses
from typing import Any

import numpy as np

from ..contracts import Terms
from ..model import Model


def _arguments(owner: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(owner) if field.init]


def _owner(model: Model, terms: Terms, name: str) -> Any:
    owners = (model, model.copula, terms)
    for owner in owners:
        if name in _arguments(owner):
            return owner
    known = ", ".join(argument for owner in owners for argument in _arguments(owner))
    slip = " Give the model a GaussianCopula to vary a loading." if name == "loading" else ""
    raise ValueError(f"{name!r} is not a parameter of this model; choose from {known}.{slip}")


def numeric_parameters(model: Model) -> list[str]:
    """List the arguments of the model and its copula that can move by a small amount."""
    values = {
        name: getattr(owner, name) for owner in (model, model.copula) for name in _arguments(owner)
    }
    return [
        name
        for name, value in values.items()
        if isinstance(value, float | np.ndarray) and np.isfinite(value).all() and name != "matrix"
    ]


def value_of(model: Model, terms: Terms, name: str) -> Any:
    return getattr(_owner(model, terms, name), name)


def with_values(model: Model, terms: Terms, values: dict[str, Any]) -> tuple[Model, Terms]:
    # A new copula goes in first, since the other values may be its arguments.
    for name in sorted(values, key=lambda name: name != "copula"):
        owner = _owner(model, terms, name)
        changed = dataclasses.replace(owner, **{name: values[name]})
        if owner is terms:
            terms = changed
        else:
            model = changed if owner is model else dataclasses.replace(model, copula=changed)
    return model, terms
