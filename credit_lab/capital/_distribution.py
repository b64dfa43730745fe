"""The distribution of a book's loss by one date, and the figures that capital is set by."""

from __future__ import annotations

import warnings
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import Array, PerName, Seed
from .._display import html_table, text_table
from .._guesses import guiding
from .._labels import Labels, index_of, keys_of
from .._loss_law import GridLaw, SampledLaw, rounded
from .._pandas import pd
from ..closed_form._losses import exact_loss_law
from ..closed_form._methods import NoExactMethod, simulation_work
from ..copulas import CustomCopula
from ..model import Model
from ..simulation import Scenarios
from ..simulation._draws import Sampler
from ..simulation._losses import default_paths, replayed_loss_law, sampled_loss_law
from ..simulation._replay import names_in, require_defaults
from ..simulation._schedule import base_default_chances, has_random_parameters
from ._book import Book
from ._estimate import Estimate, amount
from ._tail import GridTail, SampledTail, Tail

LEVEL = check.Range(0, 1 - 1e-12, percent=True)
_USUAL_LEVELS = (0.95, 0.99, 0.999)
_FEW_NAMES, _MORE_PATHS = 16, 8


@guiding
def loss_distribution(
    model: Model | Scenarios,
    t: float,
    *,
    recovery: PerName = 0,
    notionals: PerName | None = None,
    paths: int | None = None,
    seed: Seed = 0,
    sampling: str = "sobol",
    method: str = "best",
) -> LossDistribution:
    """Find the law of the loss by time t: the sum of notional x (1 - recovery) over the defaults.

    Losses are not discounted, and a counterparty plays no part.

    Parameters
    ----------
    model : Model or Scenarios
        A pool, or default times to count as they are.
    t : float
        The horizon, in years.
    recovery : float or one a name
        The fraction of a notional that is got back.
    notionals : float or one a name, optional
        The results are in this money. By default each is 1.
    paths : int, optional
        Used only if the law is simulated. By default a small pool gets more paths than a large
        one, and more again if its 99.9% value at risk is in doubt.
    seed : int or Generator
        Fixes the random numbers.
    sampling : {"sobol", "random"}
        Sobol points aimed at the tail, or plain Monte Carlo.
    method : {"best", "exact", "simulation"}
        "best" is exact where a quick method applies, and otherwise simulates. The others insist.

    Returns
    -------
    LossDistribution
        With the mean, the value at risk, the expected shortfall and each name's part in it.

    Examples
    --------
    >>> from credit_lab import GaussianCopula
    >>> model = Model(intensity=[0.02, 0.3, 0.1], copula=GaussianCopula(loading=0.5))
    >>> losses = loss_distribution(model, 1, recovery=0.4, notionals=[500, 200, 400])
    >>> losses.value_at_risk(0.99), losses.expected_shortfall(0.99).stderr
    (420, 0.0)
    """
    names = names_in(model)
    t = check.number("t", t, check.YEARS)
    check.one_of("method", method, ["best", "exact", "simulation"])
    book = Book(recovery=recovery, notionals=notionals).held_in(names, keys_of(model))
    on_default, labels = book.losses(names), model.labels or book.labels
    if isinstance(model, Scenarios):
        require_defaults(
            paths=(paths, None),
            seed=(seed, 0),
            sampling=(sampling, "sobol"),
            method=(method, "best"),
        )
        return LossDistribution(_replayed_tail(model, t, on_default), on_default, labels)
    sampler = Sampler(default_paths(model, sampling) if paths is None else paths, seed, sampling)
    if method != "simulation":
        # Whoever gives paths has a simulation in mind, so only insisting brings them the grid.
        rival_paths = sampler.paths if paths is None and sampling == "sobol" else 0
        grid_work = np.inf if method == "exact" else simulation_work(model, rival_paths)
        try:
            exact = exact_loss_law(model, t, on_default, grid_work)
            reader = GridTail if isinstance(exact, GridLaw) else Tail
            return LossDistribution(reader(exact), on_default, labels)
        except NoExactMethod as refusal:
            if method == "exact":
                refusal.advice = "Leave out method, and it is simulated."
                raise
    floors = base_default_chances(model, t)
    # No copula changes a name's own chance of default, so without contagion the mean is known.
    known = not (model.is_contagious() or has_random_parameters(model))
    for count in (sampler.paths, _MORE_PATHS * sampler.paths):
        law, doubts = sampled_loss_law(model, t, on_default, count, sampler.seed, sampling)
        tail = SampledTail(law, doubts, on_default, floors, known * float(floors @ on_default))
        # Few names lose in large steps, and near the edge of one it takes more paths to choose.
        edge = tail.value_at_risk(_USUAL_LEVELS[-1])
        if paths is not None or names > _FEW_NAMES or edge.stderr <= 0.01 * edge:
            break
    # A custom sampler that disagrees with the known mean may not be a copula at all.
    suspect = tail.note and isinstance(model.copula, CustomCopula)
    expected = floors * on_default if known and method == "best" and not suspect else None
    return LossDistribution(tail, on_default, labels, expected)


def _replayed_tail(scenarios: Scenarios, t: float, on_default: Array) -> SampledTail:
    if len(scenarios.times) < 2:
        raise ValueError("A loss distribution needs at least 2 paths, got Scenarios of 1 path.")
    law, doubts = replayed_loss_law(scenarios, t, on_default)
    # Nothing is known of a name's chance but what was seen, so allow each one default more.
    return SampledTail(law, doubts, on_default, (law.sightings + 1) / law.paths)


@guiding
class LossDistribution:
    """What `loss_distribution` gives. It displays as a table of the usual figures.

    Attributes
    ----------
    losses, probabilities : ndarray
        The possible losses in rising order, and the chance of each. Simulation lists those that
        it met, and merges near neighbours if there are more than some thousands.
    labels : tuple of str or None
        The names' labels.
    paths : int
        The paths used; 0 if the law is exact.

    Examples
    --------
    >>> losses = loss_distribution(Model(intensity=[0.02, 0.1]), 1, notionals=[500, 200])
    >>> losses.losses
    array([  0., 200., 500., 700.])
    """

    def __init__(
        self, _tail: Tail, _on_default: Array, _labels: Labels | None, _known: Array | None = None
    ) -> None:
        self._tail, self._on_default, self._expected = _tail, _on_default, _known
        self._shared: dict[float, tuple[Array, Array]] = {}
        self.losses, self.probabilities, self.labels = _tail.losses, _tail.chances, _labels
        self.losses.flags.writeable = self.probabilities.flags.writeable = False
        self.paths = _tail.law.paths if isinstance(_tail.law, SampledLaw) else 0

    @property
    def exact(self) -> bool:
        """Whether the law was found without sampling."""
        return not self.paths

    @cached_property
    def mean(self) -> Estimate:
        """The expected loss."""
        return self._tail.mean() if self._expected is None else Estimate(self._expected.sum())

    def value_at_risk(self, level: float) -> Estimate:
        """Give the smallest loss that is exceeded with a chance of at most 1 - level.

        Parameters
        ----------
        level : float
            The confidence: 0.999 for one year in a thousand.

        Returns
        -------
        Estimate
            In the notionals' money.

        Examples
        --------
        >>> losses = loss_distribution(Model(intensity=[0.02, 0.1]), 1, notionals=[500, 200])
        >>> losses.value_at_risk(0.99)
        500
        """
        return self._tail.value_at_risk(_level(level))

    def expected_shortfall(self, level: float) -> Estimate:
        """Give the mean of the worst 1 - level of outcomes.

        Where the value at risk itself is likely, only as much of its chance counts as is needed
        to make up 1 - level.

        Parameters
        ----------
        level : float
            The confidence: 0.999 for one year in a thousand.

        Returns
        -------
        Estimate
            In the notionals' money.

        Examples
        --------
        >>> losses = loss_distribution(Model(intensity=[0.02, 0.1]), 1, notionals=[500, 200])
        >>> round(losses.expected_shortfall(0.99))
        538
        """
        return self._tail.shortfall(_level(level))

    def probability_above(self, loss: ArrayLike) -> Any:
        """Give the chance of losing more than an amount.

        Parameters
        ----------
        loss : float or array
            In the notionals' money.

        Returns
        -------
        Estimate or ndarray
            An `Estimate` for one amount, and a plain array for several.

        Examples
        --------
        >>> losses = loss_distribution(Model(intensity=[0.02, 0.1]), 1, notionals=[500, 200])
        >>> round(losses.probability_above(200), 4)
        0.0198
        """
        given = rounded(check.array("loss", loss, check.Range(0, 1e30)))
        if not given.ndim:
            return self._tail.exceeding(float(given))
        return np.append(1, self._tail.beyond)[np.searchsorted(self.losses, given, "right")]

    def contributions(self, level: float) -> pd.Series:
        """Give each name's mean loss in the worst 1 - level of outcomes, indexed by its label.

        They add up to the expected shortfall. `by_name` has their errors.

        Parameters
        ----------
        level : float
            The confidence: 0.999 for one year in a thousand.

        Returns
        -------
        Series
            In the notionals' money.

        Examples
        --------
        >>> losses = loss_distribution(Model(intensity=[0.02, 0.1]), 1, notionals=[500, 200])
        >>> losses.contributions(0.99).round().tolist()
        [500.0, 38.0]
        """
        if note := self.expected_shortfall(level).note:
            warnings.warn(f"These contributions are rough; {note}.", stacklevel=2)
        return self._by_name({"contribution": self._contributions(level)[0]})["contribution"]

    def by_name(self, level: float) -> pd.DataFrame:
        """Give a row a name: its loss on default, expected loss, and part in the shortfall.

        Parameters
        ----------
        level : float
            The confidence: 0.999 for one year in a thousand.

        Returns
        -------
        DataFrame
            Its columns: loss_on_default, expected_loss, contribution, stderr, share and reliable.

        Examples
        --------
        >>> losses = loss_distribution(Model(intensity=[0.02, 0.1]), 1, notionals=[500, 200])
        >>> losses.by_name(0.99).share.round(2).tolist()
        [0.93, 0.07]
        """
        amounts, errors = self._contributions(level)
        expected = self._contributions(0)[0] if self._expected is None else self._expected
        columns = {"loss_on_default": self._on_default, "expected_loss": expected}
        columns |= {"contribution": amounts, "stderr": errors}
        table = self._by_name(columns | {"share": amounts / (amounts.sum() or 1)})
        return table.assign(reliable=self.expected_shortfall(level).reliable)

    def _contributions(self, level: float) -> tuple[Array, Array]:
        if (level := _level(level)) not in self._shared:
            self._shared[level] = self._tail.contributions(level, self._on_default)
        return self._shared[level]

    def _by_name(self, columns: dict[str, Array]) -> pd.DataFrame:
        names = pd.Index(index_of(self.labels) if self.labels else range(len(self._on_default)))
        return pd.DataFrame(columns, index=names.rename("name"), copy=True)

    def _figures(self, levels: Any) -> list[tuple[str, float | None, Estimate]]:
        figures: list[tuple[str, float | None, Estimate]] = [("expected loss", None, self.mean)]
        for level in map(_level, check.listed(levels)):
            figures.append(("value at risk", level, self.value_at_risk(level)))
            figures.append(("expected shortfall", level, self.expected_shortfall(level)))
        return figures

    def to_frame(self, levels: Any = _USUAL_LEVELS) -> pd.DataFrame:
        """Give the expected loss, and both tail figures at each level, one to a row.

        Parameters
        ----------
        levels : float or list of float
            The confidences: 0.999 for one year in a thousand.

        Returns
        -------
        DataFrame
            With the columns measure, level, value, stderr and reliable.

        Examples
        --------
        >>> losses = loss_distribution(Model(intensity=[0.02, 0.1]), 1, notionals=[500, 200])
        >>> losses.to_frame(0.99).value.round().tolist()
        [29.0, 500.0, 538.0]
        """
        rows = [
            (measure, level, float(figure), figure.stderr, figure.reliable)
            for measure, level, figure in self._figures(levels)
        ]
        return pd.DataFrame(rows, columns=["measure", "level", "value", "stderr", "reliable"])

    def _rows(self) -> list[list[str]]:
        rows = [["", "exact" if self.exact else f"from {self.paths:,} paths", "note"]]
        for measure, level, figure in self._figures(_USUAL_LEVELS):
            title = f"{100 * level:g}% {measure}" if level else measure
            rows.append([title, amount(figure, figure.stderr), figure.note])
        return rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows]

    def __repr__(self) -> str:
        return text_table(self._rows())

    def _repr_html_(self) -> str:
        return html_table(self._rows())

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            word = _GUESSES.get(name.lower())
            slip = f" Write {word}." if word else ""
            raise AttributeError(f"A LossDistribution has no attribute {name!r}.{slip}")


_GUESSES = {
    guess: word
    for word, guesses in {
        "mean": "el expected_loss",
        "value_at_risk(0.999)": "var quantile ppf percentile",
        "expected_shortfall(0.999)": "es cvar tvar shortfall",
        "probability_above(loss)": "sf cdf tail",
        "value_at_risk(0.999) - mean": "capital economic_capital",
        "it with credit_lab.write_csv(losses, file)": "to_csv",
    }.items()
    for guess in guesses.split()
}


def _level(level: object) -> float:
    if isinstance(level, int | float) and level == 1:
        raise ValueError("level must be below 1, got 1. For one year in a thousand, write 0.999.")
    return check.number("level", level, LEVEL)
