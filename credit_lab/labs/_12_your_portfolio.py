"""Your own portfolio: a box to upload it, and a default spreading through its links."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import credit_lab as cl

from .. import _checks as check
from .._checks import Array
from .._classroom.panel import (
    Choice,
    Lab,
    Settings,
    Slider,
    Spec,
    control,
    documented,
    step_buttons,
    view,
)
from .._classroom.panel.frame import Panel
from .._classroom.panel.toolkit import widgets
from .._display import as_html
from .._pandas import pd
from ..portfolio._links import Link
from ..portfolio._reader.files import MAX_BYTES

_MOST_NAMES = 200
_COLUMNS = ("name", "intensity", "recovery", "notional", "loading")
# Our own servers let any file through to be refused in words. Others hang up at 10 MiB.
_LIMIT = (
    f"&ensp;<small>CSV or Excel, up to {MAX_BYTES // 10**6} MB. If a larger file gets no answer, "
    "run this cell again.</small>"
)


class Upload(Panel):
    """A button that reads a portfolio file at once, and shows the table or what is wrong.

    `portfolio` is the last table read: the made-up sample, until a file is accepted. Where the
    file leaves something in doubt, there is a button for each answer.

    Examples
    --------
    >>> import credit_lab as cl
    >>> cl.labs.Upload().is_sample
    True
    """

    def __init__(self) -> None:
        self.portfolio = cl.read_portfolio(cl.portfolio.SAMPLE_FILE)
        self.is_sample = True
        self._content: bytes | None = None
        self._button = widgets.FileUpload(accept=".csv,.tsv,.txt,.xlsx")
        self._button.observe(lambda _: self._receive(), "value")
        self._report = view.styled(widgets.HTML("Using the made-up sample."), "lab-message")
        self._answers = view.row([])
        top = view.row([view.heading("Your portfolio"), self._button, widgets.HTML(_LIMIT)])
        super().__init__([top, self._report, self._answers])
        self.add_class("credit-lab")

    def read(self, **options: Any) -> None:
        """Read the uploaded file again, with any of the options of `read_portfolio`.

        Parameters
        ----------
        **options : dict
            Arguments of `read_portfolio`, such as the unit of the file's spreads.

        Examples
        --------
        >>> import credit_lab as cl
        >>> cl.labs.upload().read()
        Traceback (most recent call last):
        ValueError: No file has been uploaded yet. Press Upload first.
        """
        if self._content is None:
            raise ValueError("No file has been uploaded yet. Press Upload first.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UnicodeWarning)  # the notes below repeat it
            self.portfolio = cl.read_portfolio(self._content, **options)
        self.is_sample, self._answers.children = False, []
        names = ", ".join(self.portfolio["name"][:3])
        summary = f"Read {len(self.portfolio):,} names, starting with {names}. Run the cells below."
        self._report.value = as_html(" ".join([summary, *self.portfolio.attrs["notes"]]))

    def _receive(self) -> None:
        if self._button.value:
            self._content = bytes(self._button.value[-1]["content"][: MAX_BYTES + 1])
            self._button.value = ()  # so that a large file is not kept
            self._try({})

    def _try(self, options: Settings) -> None:
        try:
            self.read(**options)
        except ValueError as error:
            answers = dict(getattr(error, "answers", {}))
            words = [getattr(error, "problem", str(error)), "The portfolio is unchanged."]
            for label, answer in list(answers.items()):
                if answer.get("ratings"):  # examples, which one press must not turn into data
                    given = ", ".join(f"{k}={v!r}" for k, v in answers.pop(label).items())
                    words.append(f"Put your own figures in box.read({given}), and run it below.")
            self._report.value = view.alert(" ".join(words))
            self._answers.children = [
                view.button(label, partial(self._try, answer)) for label, answer in answers.items()
            ]

    def __repr__(self) -> str:
        return "<Upload: run this cell to get a button for your own portfolio file>"


def upload() -> Upload:
    """Open a box for uploading a portfolio file.

    Returns
    -------
    Upload
        The box. Its `portfolio` is the made-up sample until a file is accepted.

    Examples
    --------
    >>> import credit_lab as cl
    >>> box = cl.labs.upload()
    >>> box.is_sample
    True
    """
    return Upload()


def _shock(
    pool: dict[str, list[Any]],
    links: list[Any],
    background: float,
    first: str,
    strength: float,
    decay: float,
    paths: int,
    seed: int,
) -> Settings:
    matrix = cl.portfolio.contagion_matrix(pool["name"], links, background=background)
    # An enormous intensity makes the chosen name fail at once.
    intensity = np.where(np.array(pool["name"]) == first, 1e6, pool["intensity"])
    copula = cl.GaussianCopula(loading=pool["loading"])
    jumps = strength * matrix
    model = cl.Model(intensity=intensity, contagion=jumps, decay=decay, copula=copula)
    # With no intensity after the fifth year, no time is spent on later defaults.
    until_five = cl.Curve(knots=[5], levels=np.outer(intensity, [1, 0]))
    early = cl.Model(intensity=until_five, contagion=jumps, decay=decay, copula=copula)
    scenarios = cl.simulate(early, paths, seed)
    losses = np.multiply(pool["notional"], 1 - np.array(pool["recovery"])) / sum(pool["notional"])
    years, defaults = np.linspace(0, 5, 51), scenarios.times_by_name.round(4)
    lost = np.array([(defaults <= year) @ losses for year in years])
    times = cl.default_times(model, scenarios.thresholds[0]).times_by_name[0].round(4)
    return {"matrix": matrix, "times": times, "years": years, "lost": lost}


def _draw(
    left: Axes,
    right: Axes,
    pool: dict[str, list[Any]],
    matrix: Array,
    times: Array,
    years: Array,
    lost: Array,
    now: float,
) -> None:
    cl.plots.network(
        pool["name"],
        matrix,
        sizes=pool["notional"],
        failed=times <= now,
        ax=left,
        title="Who hurts whom",
    )
    error = lost.std(axis=1) / np.sqrt(lost.shape[1])
    average = {"average": lost.mean(axis=1)}
    highest = max(lost[-1, 0], lost[-1].mean() + 2 * error[-1])
    cl.plots.curves(years, average, errors={"average": error}, ax=right)
    cl.plots.curves(
        years[years <= now + 1e-9],
        {"this path": lost[years <= now + 1e-9, 0]},
        colors=[cl.plots.COLORS["default"]],
        style="steps",
        ax=right,
        title="The pool's loss",
        xlabel="years after the first default",
        xlim=(0, 5),
        ylim=(0, cl.plots.round_up(highest, at_least=0.6 if len(times) <= 40 else 0.2)),
        percent="y",
    )


def _caption(pool: dict[str, list[Any]], times: Array, lost: Array, now: float) -> str:
    fallen = [pool["name"][name] for name in np.argsort(times, kind="stable") if times[name] <= now]
    listed = ", ".join(fallen[:8]) + (f" and {len(fallen) - 8} more" if len(fallen) > 8 else "")
    return (
        f"Year {now:.1f}. Defaulted on this path: {listed.removesuffix('.')}. "
        f"Over {lost.shape[1]:,} paths, the pool loses {lost[-1].mean():.1%} in five years "
        "on average."
    )


def pool_and_links(
    portfolio: pd.DataFrame | None, links: Iterable[Link] | None, most_names: int
) -> tuple[dict[str, list[Any]], list[tuple[Any, Any, float]]]:
    """Give a user's book, or the sample, as plain lists that the Code button can write out."""
    if portfolio is None:
        portfolio = cl.read_portfolio(cl.portfolio.SAMPLE_FILE)
        links = cl.portfolio.sample_links() if links is None else links
    if not set(_COLUMNS) <= set(getattr(portfolio, "columns", ())):
        raise ValueError(f"portfolio must be a table with the columns {', '.join(_COLUMNS)}.")
    check.count("the number of names in this lab", len(portfolio), 1, most_names)
    if not portfolio["notional"].sum() > 0:
        raise ValueError("portfolio must have a notional above 0 for at least one name.")
    pool = {column: portfolio[column].tolist() for column in _COLUMNS}
    given = [] if links is None else list(links)
    cl.portfolio.contagion_matrix(pool["name"], given)  # which names any faulty link
    return pool, [(source, hurt, float(jump)) for source, hurt, jump in given]


_NETWORK = Spec(
    title="A default spreads",
    controls=[
        Slider("strength", "contagion ×", 1, 0, 3, 0.1, ".1f"),
        control.decay(0.5),
    ],
    compute=_shock,
    draw=_draw,
    caption=_caption,
    widths=(1.6, 1),
    presets={
        "No contagion": {"strength": 0, "now": 5},
        "As given": {"now": 5},
        "Lasting": {"decay": 0, "now": 5},
    },
    fixed={"seed": 7},  # for the sample, a path with about the average number of defaults
    played=control.clock(years=5),
)


@documented(_NETWORK, strength="What every jump is multiplied by.")
def network(
    portfolio: pd.DataFrame | None = None,
    links: Iterable[Link] | None = None,
    *,
    background: float = 0.3,
    first: str | None = None,
    **start: Any,
) -> Lab:
    """Make one name fail, and watch the default spread.

    Parameters
    ----------
    portfolio : DataFrame, optional
        A table from `read_portfolio`, of at most 200 names; by default the made-up sample. Its
        intensities are taken as base intensities, so to keep the names at their quotes, give it
        those that `match_spreads` finds.
    links : list of (str, str, float), optional
        Who hurts whom, as in `contagion_matrix`. The sample comes with links of its own.
    background : float, default 0.3
        The jump between names that have no link, as a multiple of the base intensity.
    first : str, optional
        The name that fails at once. By default it is the one that hurts the others most.
    """
    pool, given = pool_and_links(portfolio, links, _MOST_NAMES)
    matrix = cl.portfolio.contagion_matrix(pool["name"], given, background=background)
    most_linked = pool["name"][int(matrix.sum(axis=0).argmax())]
    menu = Choice("first", "first to fail", most_linked, pool["name"])
    pairs = len(pool["name"]) ** 2
    book = {"pool": pool, "links": given, "background": float(background)}
    spec = replace(
        _NETWORK,
        controls=[menu, *_NETWORK.controls],
        fixed=_NETWORK.fixed | book | {"paths": max(min(4000, 6_400_000 // pairs), 100)},
        draft={"paths": max(min(200, 160_000 // pairs), 2)},
    )
    chosen = {} if first is None else {"first": first}
    return Lab(spec, start | chosen, step_buttons(years=5))
