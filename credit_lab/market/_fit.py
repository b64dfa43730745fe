"""How well a model matches the market's quotes."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from .._checks import Array, Seed
from .._display import as_html, html_table, text_table, with_error
from .._guesses import guiding
from .._pandas import pd
from ..model import Model
from ..pricing._either import exact_or_simulated
from ..quote import Quote, Quotes
from ..simulation._draws import DEFAULT_PATHS
from ._quotes import MarketDay, MarketQuote, check_pool

_CLOSE_ENOUGH = 0.1


class _Stderrs(dict[str, float]):
    """Each parameter's standard error, with a `note` on how far they can be trusted."""

    note = ""

    def __repr__(self) -> str:
        listed = ", ".join(f"{name!r}: {error:.2g}" for name, error in self.items())
        return f"{{{listed}}}\n{self.note}".rstrip()


@guiding
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit:
    """A model beside the market. `calibrate` and `compare` make these; they show as tables.

    Parameters
    ----------
    model : Model
        The model, with the fitted values in it.
    day : MarketDay
        The market's quotes. Of several days it is the first, and `days` has them all.
    quotes : Quotes
        The model's prices, day after day. After `calibrate` they come from paths that the search
        never saw.
    parameters : dict
        The fitted values by name; empty after `compare`.
    converged : bool
        Whether the optimiser stopped at a minimum. That is not to say that the fit is good.
    noise : float
        The error of each quote that `stderrs` assumes, as a fraction of the quote.

    Examples
    --------
    >>> from credit_lab import Index, calibrate
    >>> fit = calibrate(Model(), {Index(): 0.006}, "intensity", starts=1)
    >>> round(fit.parameters["intensity"], 4), round(fit.stderrs["intensity"], 4)
    (0.0099, 0.0001)
    """

    model: Model
    day: MarketDay
    quotes: Quotes
    parameters: dict[str, float] = field(default_factory=dict)
    converged: bool = True
    noise: float = 0.01
    _later_days: tuple[MarketDay, ...] = ()
    _remarks: tuple[str, ...] = ()
    _carry_noise: Callable[[Array], dict[str, float]] | None = None

    @property
    def days(self) -> tuple[MarketDay, ...]:
        """All the days that were fitted or compared, in the order given."""
        return self.day, *self._later_days

    def _pairs(self) -> list[tuple[MarketQuote, Quote]]:
        quoted = [quote for day in self.days for quote in day.quotes]
        return list(zip(quoted, self.quotes, strict=True))

    def _labels(self) -> list[str]:
        """Name the contracts, with whatever tells their days apart."""
        dated = len({day.date for day in self.days}) > 1
        timed = len({day.terms.maturity for day in self.days}) > 1
        return [
            f"{day.date} " * dated + f"{day.terms.maturity:g}-year " * timed + contract.label
            for day in self.days
            for contract in day.contracts
        ]

    @property
    def errors(self) -> Array:
        """(model - market) / market, for each quote's upfront if it has one, else its spread."""
        return np.array([quoted._relative_error(quote) for quoted, quote in self._pairs()])

    @cached_property
    def stderrs(self) -> dict[str, float]:
        """Each parameter's standard error, if the quotes have independent errors of `noise`.

        They are linearised, count the simulation's own error, and are infinite for a parameter
        that the quotes cannot be shown to fix. The dict's `note` says when not to trust them.
        They take a few more prices, so they are worked out when first asked for.
        """
        if not self._carry_noise:
            return _Stderrs()
        simulation = [
            quoted._figure_of(quote)[1] / quoted._scale() for quoted, quote in self._pairs()
        ]
        noise = np.minimum(np.hypot(self.noise, simulation), 1e6)
        errors = _Stderrs(self._carry_noise(noise))
        notes = [f"These are for a noise of {100 * self.noise:g}% in each quote."]
        spare = max(len(noise) - len(errors), 1)
        if special.chdtrc(spare, np.sum((self.errors / noise) ** 2)) < 1e-4:
            notes.append(
                f"But the fit misses by {self.rms:.1%}, which is more than such noise explains: "
                "the model is wrong, or the errors are too small."
            )
        if loose := [name for name in errors if errors[name] > self.parameters[name] / 3]:
            notes.append(f"Poorly determined, so even the error is rough: {', '.join(loose)}.")
        if np.mean(np.square(simulation)) > self.noise**2 / 4 or (
            self.quotes[0].paths and math.inf in errors.values()
        ):
            notes.append("More paths may make them smaller.")
        errors.note = " ".join(
            notes + [each for each in self._remarks if "edge" in each or "ran out" in each]
        )
        return errors

    @property
    def rms(self) -> float:
        """The root mean square of the relative errors."""
        return math.sqrt(np.mean(self.errors**2))

    @property
    def residuals(self) -> pd.DataFrame:
        """One row a quote: the market's figure, the model's with its error, and their gap."""
        rows = []
        for label, (quoted, quote) in zip(self._labels(), self._pairs(), strict=True):
            figure, stderr = quoted._figure_of(quote)
            rows.append(
                {
                    "contract": label,
                    "quoted_as": "upfront" if quoted.upfront else "spread",
                    "market": quoted.figure,
                    "model": figure,
                    "stderr": stderr,
                    "residual": figure - quoted.figure,
                    "relative_error": quoted._relative_error(quote),
                }
            )
        return pd.DataFrame(rows)

    @property
    def message(self) -> str:
        """The outcome in words, naming the quotes that are missed by more than a tenth."""
        pairs = zip(self._labels(), self.errors, strict=True)
        missed = [label for label, error in pairs if abs(error) > _CLOSE_ENOUGH]
        sentences = [f"The root-mean-square relative error is {self.rms:.1%}.", *self._remarks]
        if missed:
            sentences.append(f"Missed by more than {_CLOSE_ENOUGH:.0%}: {', '.join(missed)}.")
        return " ".join(sentences)

    def _heading(self) -> str:
        values = ", ".join(f"{name} {value:.3g}" for name, value in self.parameters.items())
        return f"Fitted {values}." if values else ""

    def _rows(self) -> list[list[str]]:
        rows = [["contract", "market", "model", "error"]]
        for label, (quoted, quote) in zip(self._labels(), self._pairs(), strict=True):
            (figure, stderr), (scale, unit) = quoted._figure_of(quote), quoted._unit()
            ours = with_error(scale * figure, scale * stderr) if stderr else f"{scale * figure:.2f}"
            market = f"{scale * quoted.figure:g}{unit}"
            rows.append([label, market, ours, f"{quoted._relative_error(quote):+z.1%}"])
        return rows

    def __repr__(self) -> str:
        return f"{self._heading()}\n{text_table(self._rows())}\n{self.message}".strip()

    def _repr_html_(self) -> str:
        heading, message = as_html(self._heading()), as_html(self.message)
        return f"<p>{heading}</p>{html_table(self._rows())}<p>{message}</p>"


def check_figures(model: Model, day: MarketDay) -> None:
    check_pool(model, day)
    for quoted in day.quotes:
        if not quoted.figure:
            raise ValueError(
                f"The quote of the {quoted.contract.label} is 0, so it has no relative error. "
                "Leave a missing quote out."
            )


def compare(
    model: Model,
    day: MarketDay | Sequence[MarketDay],
    *,
    paths: int = DEFAULT_PATHS,
    seed: Seed = 0,
) -> Fit:
    """Price the day's contracts, and set the results beside the quotes.

    Parameters
    ----------
    model : Model
        It is priced as it is: exactly if that is no slower, and otherwise by simulation.
    day : MarketDay or list of MarketDay
        The market's quotes.
    paths : int
        The paths in each simulated price.
    seed : int or Generator
        Fixes the random numbers.

    Returns
    -------
    Fit
        The model's prices and their relative `errors`, with no fitted parameters.

    Examples
    --------
    >>> from credit_lab.market import itraxx
    >>> day = itraxx(2007)
    >>> compare(day.model(correlation=0.177), day).errors[:3].round(1) + 0
    array([0. , 0. , 1.3])
    """
    days: list[Any] = list(day) if isinstance(day, Sequence) and day else [day]
    return priced_by(exact_or_simulated, model, days, paths, seed)


def priced_by(
    pricer: Callable[..., Any], model: Model, days: list[MarketDay], paths: int, seed: Seed
) -> Fit:
    quotes: list[Quote] = []
    for day in days:
        check_figures(model, day)
        quotes += pricer(model, day.contracts, day.terms, paths=paths, seed=seed)
    return Fit(model=model, day=days[0], quotes=Quotes(quotes), _later_days=tuple(days[1:]))
