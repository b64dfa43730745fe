"""Reading and changing a parameter by its name, wherever in the model or terms it lives."""

import dataclasses
from typing import Any

import numpy as np

from .._guesses import meant
from ..contracts import Contract, Terms
from ..intensities import CIRIntensity
from ..model import Model

MAY_BE_RANDOM = ("intensity", "contagion", "decay")


def _arguments(owner: Any) -> list[str]:
    names = [field.name for field in dataclasses.fields(owner) if field.init]
    return [name for name in names if name != "labels" and not name.startswith("_")]


def _places(model: Model) -> dict[str, tuple[str, str]]:
    """Give each parameter's part ("model", "terms" or one of the model's) and its argument."""
    owners = {"model": model, "copula": model.copula, "terms": Terms}
    processes = [part for part in MAY_BE_RANDOM if isinstance(getattr(model, part), CIRIntensity)]
    # A process's numbers need no prefix if it is the intensity, or the only one.
    if "intensity" in processes or len(processes) == 1:
        owners[processes[0]] = CIRIntensity
    places = {name: (part, name) for part, owner in owners.items() for name in _arguments(owner)}
    for part in [*processes, "counterparty"] if model.counterparty else processes:
        places |= {f"{part}_{name}": (part, name) for name in _arguments(getattr(model, part))}
    return places


def place_of(model: Model, name: str) -> tuple[str, str]:
    places = _places(model)
    if name in places:
        return places[name]
    slip = f" Did you mean {near}?" if (near := meant(name, places)) else ""
    if not near and meant(name, ["loading", "correlation"]):
        slip = " Give the model a GaussianCopula, and vary its loading: the correlation's root."
    if name.startswith("counterparty_") and not model.counterparty:
        slip = " Give the model a Counterparty first."
    if name.rpartition("_")[2] in _arguments(CIRIntensity):
        slip = (
            " It belongs to a CIRProcess (or CIRIntensity). Give the model one, and if it has "
            "several, say whose is meant, as in contagion_mean."
        )
    raise ValueError(
        f"{name!r} is not a parameter of this model; choose from {', '.join(places)}.{slip}"
    )


def _owner(model: Model, terms: Terms, part: str) -> Any:
    return model if part == "model" else terms if part == "terms" else getattr(model, part)


def value_of(model: Model, terms: Terms, name: str) -> Any:
    part, argument = place_of(model, name)
    return getattr(_owner(model, terms, part), argument)


def numeric_parameters(model: Model) -> list[str]:
    """List the numbers of the model and its parts that can move by a small amount."""
    names = [name for name, (part, _) in _places(model).items() if part != "terms"]
    values = {name: value_of(model, Terms(), name) for name in names if name != "matrix"}
    return [
        name
        for name, value in values.items()
        if isinstance(value, float | np.ndarray) and np.isfinite(value).all()
    ]


def with_values(model: Model, terms: Terms, values: dict[str, Any]) -> tuple[Model, Terms]:
    """Change each part once, as its arguments may be valid only together."""
    # New parts go in first, since the other values may be their arguments.
    new_parts = {
        name: value
        for name, value in values.items()
        if name in ("copula", "counterparty")
        or (name in MAY_BE_RANDOM and CIRIntensity in (type(value), type(getattr(model, name))))
    }
    if new_parts:
        model = dataclasses.replace(model, **new_parts)
    changes: dict[str, dict[str, Any]] = {"model": {}, "terms": {}}
    for name, value in values.items():
        if name not in new_parts:
            part, argument = place_of(model, name)
            changes.setdefault(part, {})[argument] = value
    of_model, of_terms = changes.pop("model"), changes.pop("terms")
    for part, arguments in changes.items():
        of_model[part] = dataclasses.replace(getattr(model, part), **arguments)
    return dataclasses.replace(model, **of_model), dataclasses.replace(terms, **of_terms)


def contract_arguments(contracts: list[Contract]) -> set[str]:
    return {name for contract in contracts for name in _arguments(contract)}


def with_contract_values(contract: Contract, values: dict[str, Any]) -> Contract:
    """Change those of the values that this contract has."""
    own = {name: values[name] for name in _arguments(contract) if name in values}
    return dataclasses.replace(contract, **own) if own else contract
