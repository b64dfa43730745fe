"""Reading and changing a parameter by its name, wherever in the model or terms it lives."""

import dataclasses
from typing import Any

import numpy as np

from .._guesses import meant
from ..contracts import Contract, Terms
from ..intensities import CIRIntensity
from ..model import Model

# The seller's arguments share their names with the model's, so they carry a prefix.
_SELLER = "counterparty_"


def _arguments(owner: Any) -> list[str]:
    names = [field.name for field in dataclasses.fields(owner) if field.init]
    return [name for name in names if name != "labels" and not name.startswith("_")]


def _owner(model: Model, terms: Terms, name: str) -> Any:
    owners = [model, model.copula, terms]
    if isinstance(model.intensity, CIRIntensity):
        owners.append(model.intensity)
    known = {argument: owner for owner in owners for argument in _arguments(owner)}
    if seller := model.counterparty:
        known |= {_SELLER + argument: seller for argument in _arguments(seller)}
    if name in known:
        return known[name]
    slip = f" Did you mean {near}?" if (near := meant(name, known)) else ""
    if not near and meant(name, ["loading", "correlation"]):
        slip = " Give the model a GaussianCopula, and vary its loading: the correlation's root."
    if name.startswith(_SELLER) and not seller:
        slip = " Give the model a Counterparty first."
    if name in _arguments(CIRIntensity):
        slip = " It belongs to a CIRIntensity, so give the model one as its intensity."
    raise ValueError(
        f"{name!r} is not a parameter of this model; choose from {', '.join(known)}.{slip}"
    )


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
    return getattr(_owner(model, terms, name), name.removeprefix(_SELLER))


def with_values(model: Model, terms: Terms, values: dict[str, Any]) -> tuple[Model, Terms]:
    """Change each owner once, as its arguments may be valid only together."""
    # New parts go in first, since the other values may be their arguments.
    parts: list[str] = [name for name in ("copula", "counterparty") if name in values]
    if "intensity" in values and any(name in values for name in _arguments(CIRIntensity)):
        parts.append("intensity")
    if parts:
        model = dataclasses.replace(model, **{name: values[name] for name in parts})
    owners = {name: _owner(model, terms, name) for name in values if name not in parts}

    def changed(owner: Any, **more: Any) -> Any:
        own = {name.removeprefix(_SELLER): values[name] for name in owners if owners[name] is owner}
        return dataclasses.replace(owner, **(more | own)) if own or more else owner

    inner = {
        name: changed(getattr(model, name)) for name in ("copula", "counterparty", "intensity")
    }
    return changed(model, **inner), changed(terms)


def contract_arguments(contracts: list[Contract]) -> set[str]:
    return {name for contract in contracts for name in _arguments(contract)}


def with_contract_values(contract: Contract, values: dict[str, Any]) -> Contract:
    """Change those of the values that this contract has."""
    own = {name: values[name] for name in _arguments(contract) if name in values}
    return dataclasses.replace(contract, **own) if own else contract
