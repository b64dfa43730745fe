"""Maximum likelihood for a, c and d, from a history of defaults."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .. import _checks as check
from .._checks import Seed
from .._guesses import guiding
from ._profile import QUICKEST, Profile
from ._result import PARAMETERS, HistoryFit

_MOST_NAMES = 100_000_000


@guiding
def fit_history(
    defaults: Any,
    *,
    names: int,
    end: Any = None,
    start: Any = 0,
    knots: Sequence[Any] = (),
    parameters: Sequence[str] | None = None,
    contagion: float | None = None,
    decay: float | None = None,
    resolution: float | None = None,
    seed: Seed = 0,
) -> HistoryFit:
    """Find the a, c and d that make a history of defaults likeliest, under the product copula.

    A default whose time was rounded is placed at random within its day, week, month, quarter or
    year. So defaults that share a date are not taken for contagion of infinite speed.

    Parameters
    ----------
    defaults : list, array or pandas.Series
        The default times in years; or their dates, in any order; or a Series of counts by period.
    names : int
        The size of the pool at the start, survivors included.
    end : float or date
        When the record stops. A date includes its whole day. Counts need no `end`.
    start : float or date
        When the record begins. Dates need a date here; counts begin with their first period.
    knots : list of floats or dates
        The moments at which the base intensity a may change level.
    parameters : list of str, optional
        Which of "intensity", "contagion" and "decay" to fit; by default, all that are not held
        below. Those left out are 0, so ["intensity"] fits independent names.
    contagion : float, optional
        Hold c, the relative jump in intensity at a default, at this value.
    decay : float, optional
        Hold d at this value, a year.
    resolution : float, optional
        The length in years to which the times were rounded. By default it is read from them.
    seed : int or Generator
        For placing rounded defaults within their spans.

    Returns
    -------
    HistoryFit
        The `parameters`, with an `interval` for each, the fitted `model`, and the `gaps` that test
        it. It shows as a table, with notes on what the history cannot settle.

    Examples
    --------
    >>> import credit_lab as cl
    >>> fit = fit_history(cl.history.bank_failures(), names=9000)
    >>> print(f"{fit.parameters['decay']:.0f} a year, branching ratio {fit.branching_ratio:.2f}")
    4 a year, branching ratio 0.99
    """
    from ._record import read_record  # which loads pandas

    names = check.count("names", names, 1, _MOST_NAMES)
    held = _held(parameters, contagion, decay)
    if resolution is not None:
        resolution = check.number("resolution", resolution, check.Range(0, 10, above=True))
    seed = check.random_seed(seed)
    history, window = read_record(defaults, names, start, end, knots, resolution, seed)
    return HistoryFit(Profile(history, held), window)


def _held(parameters: Any, contagion: float | None, decay: float | None) -> dict[str, float]:
    """Give the values of c and d that are not to be fitted."""
    held = {}
    if contagion is not None:
        held["contagion"] = check.number("contagion", contagion, check.CONTAGION)
    if decay is not None:
        held["decay"] = check.number("decay", decay, check.Range(0, QUICKEST))
    if parameters is not None:
        fitted = check.choices("parameters", parameters, PARAMETERS)
        if "intensity" not in fitted:
            raise ValueError(f"parameters must include 'intensity', got {fitted}.")
        for name in held.keys() & fitted:
            raise ValueError(f"{name} cannot be both held at {held[name]:g} and in parameters.")
        if "decay" in fitted and "contagion" not in fitted and not contagion:
            raise ValueError("decay cannot be fitted without contagion: there is nothing to fade.")
        held = {name: 0.0 for name in PARAMETERS if name not in fitted} | held
    if held.get("contagion") == 0:
        held.setdefault("decay", 0.0)  # there is nothing to decay
    return held
