"""What a newcomer is likely to type, and what to type in its place."""

import difflib
import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar, cast

from ._checks import show

_Callable = TypeVar("_Callable", bound=Callable[..., Any])

# Our word, and the paper's symbols or other libraries' words for it. Case is ignored.
_SYNONYMS = {
    "names": "n n_names num_names size obligors firms",
    "intensity": "a a_b ab lam lambda_ hazard hazard_rate intensities",
    "contagion": "c c_b cb jump",
    "decay": "d decay_rate",
    "loading": "rho loadings beta",
    "dof": "nu df v degrees degrees_of_freedom",
    "theta": "alpha",
    "common": "c0 c_0",
    "individual": "c1 c_1 idiosyncratic",
    "maturity": "t years horizon tenor",
    "payments": "n periods",
    "per_year": "frequency freq payments_per_year",
    "rate": "r interest interest_rate discount_rate",
    "recovery": "r recovery_rate recoveries",
    "attachment": "a attach lower low k1",
    "detachment": "b d detach upper high k2",
    "notionals": "notional weights exposures",
    "k": "n nth rank",
    "knots": "times t tenors",
    "levels": "values rates",
    "paths": "n n_paths num_paths n_sims simulations samples size trials",
    "seed": "rng random_state",
    "t": "horizon years maturity",
    "contracts": "contract tranche",
    "StudentCopula": "tcopula studenttcopula student",
    "GaussianCopula": "gaussian normalcopula",
    "ProductCopula": "independentcopula independencecopula",
    "ExponentialCopula": "marshallolkincopula marshallolkin",
    "KthToDefault": "basket basketcds nthtodefault firsttodefault cds",
    "Tranche": "cdo cdotranche",
    "Model": "pool contagionmodel",
    "labs.explore": "explore interact",
    "exercises.check": "check",
    "loss_distribution": "var value_at_risk expected_shortfall",
}
_CORRELATION = (
    "For a pairwise correlation or a matrix, call {0}.from_correlation({1}{2}). "
    "The paper's rho is loading, whose square is that correlation."
)
# Words that belong to another call, by the call that they were tried on.
_ELSEWHERE = {
    ("GaussianCopula", "correlation corr matrix cov"): _CORRELATION.format("{0}", "{1}", ""),
    ("StudentCopula", "correlation corr matrix cov"): _CORRELATION.format("{0}", "{1}", ", dof=4"),
    ("Model sweep", "rho loading"): "Write copula=GaussianCopula(loading={1}) in the Model.",
    ("Model", "correlation corr"): "Write copula=GaussianCopula.from_correlation({1}).",
    ("Model Terms price", "recovery notionals"): (
        "It belongs to the contract, as in Tranche(0.3, 1, {2}={1})."
    ),
    ("Model Tranche KthToDefault Index price", "maturity payments rate per_year"): (
        "It belongs to the terms, as in price(model, contract, Terms({2}={1}))."
    ),
    ("price simulate", "names intensity contagion decay copula counterparty"): (
        "It belongs to the model, as in Model({2}={1})."
    ),
    ("Model", "paths seed"): "It belongs to the pricing, as in price(model, contract, {2}={1}).",
    ("Model", "spread spreads"): "To start from spreads, call match_spreads(model, {1}, terms).",
    ("Model", "pd"): "A one-year default probability p gives intensity=-np.log(1 - p).",
    ("Tranche KthToDefault Index", "lgd"): "Give recovery, which is 1 - LGD.",
}


def meant(guess: str, known: Iterable[str]) -> str | None:
    """Find the known word for which this is a synonym or a misspelling."""
    words = {word.lower(): word for word in known}
    synonyms = [word for word in words.values() if guess.lower() in _SYNONYMS.get(word, "").split()]
    spelt = difflib.get_close_matches(guess.lower(), words, 1, 0.75)
    return next(iter(synonyms + [words[word] for word in spelt]), None)


def _advice(call: str, guess: str, value: object, known: list[str]) -> str:
    text = show(value) if len(show(value)) < 30 and "\n" not in show(value) else "..."
    if word := meant(guess, known):
        return f"Write {word}={text}."
    for (calls, words), advice in _ELSEWHERE.items():
        if call in calls.split() and (word := meant(guess, words.split())):
            return advice.format(call, text, word)
    return f"It takes {', '.join(known) or 'none'}."


def _complaint(
    call: str, parameters: list[inspect.Parameter], given: tuple[Any, ...], named: Mapping[str, Any]
) -> str | None:
    known = [each.name for each in parameters if each.name != "labels"]
    for guess, value in named.items():
        if guess not in (each.name for each in parameters) and not guess.startswith("_"):
            return f"{call} has no argument {guess!r}. {_advice(call, guess, value, known)}"
    unnamed = sum(each.kind is not each.KEYWORD_ONLY for each in parameters)
    if unnamed < len(given) <= len(known):
        pairs = list(zip(known, given, strict=False))[unnamed:]
        written = ["..."] * bool(unnamed) + [f"{name}={show(value)}" for name, value in pairs]
        return f"{call} needs these arguments by name, as in {call}({', '.join(written)})."
    return None


def guiding(target: _Callable) -> _Callable:
    """Make a function or a class answer a wrong argument by naming the right one.

    Its signature also leaves out private arguments, and lists `labels` last.
    """
    is_class = isinstance(target, type)
    function = cast(Any, target).__init__ if is_class else target

    @functools.wraps(function)
    def guided(*given: Any, **named: Any) -> Any:
        try:
            return function(*given, **named)
        except TypeError:
            parameters = list(inspect.signature(guided).parameters.values())[is_class:]
            if complaint := _complaint(target.__name__, parameters, given[is_class:], named):
                raise TypeError(complaint) from None
            raise

    signature = inspect.signature(function)
    public = [each for each in signature.parameters.values() if not each.name.startswith("_")]
    public.sort(key=lambda each: each.name == "labels" and each.kind is each.KEYWORD_ONLY)
    cast(Any, guided).__signature__ = signature.replace(parameters=public)
    if is_class:
        cast(Any, target).__init__ = guided
    return target if is_class else cast(_Callable, guided)
