"""What is priced: the payment schedule, basket swaps, tranches and the index."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import islice
from typing import Any, ClassVar, cast

import numpy as np

from . import _checks as check
from ._checks import Array, PerName
from ._guesses import guiding
from ._labels import Labelled, Labels, all_keys, best_of

__all__ = ["Contract", "Index", "KthToDefault", "Terms", "Tranche"]

_MAX_CONTRACTS = 10_000
_MAX_PAYMENTS = 1_200


class _Standing(int):
    """A count that the caller did not just give: a default, or one carried into a copy."""


@guiding
@dataclass(frozen=True, eq=False, kw_only=True)
class Terms(check.Frozen):
    """The schedule: `payments` equal periods (N, in all) up to `maturity` (T), discounted at r.

    Parameters
    ----------
    maturity : float
        T, in years.
    payments : int
        N, over the whole life.
    rate : float
        r, a decimal a year, continuously compounded.
    per_year : int, optional
        Payments a year, in place of `payments`. They then follow the maturity in a sweep.

    Examples
    --------
    >>> Terms(maturity=1, payments=4).dates
    array([0.25, 0.5 , 0.75, 1.  ])
    >>> Terms(maturity=5, per_year=4)
    Terms(maturity=5.0, payments=20, rate=0.05)
    """

    maturity: float = 3
    payments: int = _Standing(6)
    rate: float = 0.05
    per_year: int | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        maturity = check.number("maturity", self.maturity, check.YEARS)
        payments, per_year = check.count("payments", self.payments, 1, _MAX_PAYMENTS), None
        typed = not isinstance(self.payments, _Standing)
        if self.per_year is not None and not (typed and isinstance(self.per_year, _Standing)):
            per_year = _Standing(check.count("per_year", self.per_year, 1, 365))
            due = maturity * per_year
            stated = f"per_year={per_year} and maturity={maturity:g} make {due:g} payments"
            if abs(due - round(due)) > 1e-9 or not 1 <= round(due) <= _MAX_PAYMENTS:
                raise ValueError(
                    f"{stated}, not a whole number from 1 to {_MAX_PAYMENTS:,}. "
                    "Give payments, the number in all."
                )
            if typed and payments != round(due):
                raise ValueError(f"{stated}, but payments is {payments}. Give one of the two.")
            payments = round(due)
        self._store(
            maturity=maturity,
            payments=_Standing(payments),
            rate=check.number("rate", self.rate, check.RATE),
            per_year=per_year,
        )

    @property
    def period(self) -> float:
        """The years between two payments."""
        return self.maturity / self.payments

    @property
    def dates(self) -> Array:
        """The payment dates t_1, ..., t_N."""
        return np.linspace(0, self.maturity, self.payments + 1)[1:]

    def discount(self, t: Any) -> Array:
        """B(t) = exp(-r t).

        Parameters
        ----------
        t : float or array_like
            Years from now.

        Returns
        -------
        ndarray
            Today's value of 1 paid at each t.

        Examples
        --------
        >>> Terms(rate=0.05).discount([0, 2]).round(3)
        array([1.   , 0.905])
        """
        return np.exp(-self.rate * np.asarray(t))


@guiding
@dataclass(frozen=True, eq=False)
class KthToDefault(Labelled):
    """A swap that pays 1 - recovery at the k-th default, for a premium until then.

    With one recovery a name it pays on the name that defaulted k-th. Names that default at
    the same instant are counted in the order in which the portfolio lists them.

    Parameters
    ----------
    k : int
        The default that triggers it: 1 for the first.
    recovery : float or array_like
        The fraction of a defaulted name's notional that is got back, for all names or one a name.
    labels : tuple of str, optional
        Whose the per-name values are. A Series or a dict brings its own, so this is seldom given.

    Examples
    --------
    >>> KthToDefault(2).label
    '2nd to default'
    """

    k: int
    _: KW_ONLY
    recovery: PerName = 0.5
    _per_name: ClassVar[tuple[str, ...]] = ("recovery",)

    def __post_init__(self) -> None:
        self._line_up()
        self._store(
            k=check.count("k", self.k, 1, check.MAX_NAMES),
            recovery=check.per_name("recovery", self.recovery, check.FRACTION),
        )

    @property
    def label(self) -> str:
        """A short name for tables and legends."""
        last_digit = 0 if self.k % 100 in (11, 12, 13) else self.k % 10
        ending = {1: "st", 2: "nd", 3: "rd"}.get(last_digit, "th")
        return f"{self.k}{ending} to default"


class _OnThePool(Labelled):
    """What a tranche and the index share: a recovery and a notional for each name."""

    recovery: PerName
    notionals: Sequence[float] | Array | None
    _per_name: ClassVar[tuple[str, ...]] = ("recovery", "notionals")

    def __post_init__(self) -> None:
        self._line_up()
        self._store(recovery=check.per_name("recovery", self.recovery, check.FRACTION))
        if self.notionals is not None:
            notionals = check.per_name("notionals", self.notionals, check.NOTIONAL)
            if isinstance(notionals, float) or not notionals.any():
                raise ValueError(
                    "notionals must list one amount a name, at least one of them above 0, "
                    f"got {check.show(self.notionals)}."
                )
            self._store(notionals=notionals)
        check.common_length(self.per_name_lengths())

    def _shares(self, names: int) -> Array:
        sizes = np.ones(names) if self.notionals is None else np.asarray(self.notionals)
        return sizes / sizes.sum()


@guiding
@dataclass(frozen=True, eq=False)
class Tranche(_OnThePool):
    """The slice of the pool's loss between two fractions of its notional.

    Parameters
    ----------
    attachment, detachment : float
        Where the slice begins and ends, from 0 to 1.
    recovery : float or array_like
        The fraction of a defaulted name's notional that is got back, for all names or one a name.
        The paper's tranches have none.
    notionals : array_like, optional
        One a name, in any unit; equal if left out.
    mid_period : bool
        Pay losses in the middle of their period, with accrued premium, as the market does. The
        paper pays them at the period's end, with none.
    labels : tuple of str, optional
        Whose the per-name values are. A Series or a dict brings its own, so this is seldom given.

    Examples
    --------
    >>> Tranche(0.15, 0.3).label
    '15-30% tranche'
    """

    attachment: float
    detachment: float
    _: KW_ONLY
    recovery: PerName = 0
    notionals: Sequence[float] | Array | None = None
    mid_period: bool = False

    def __post_init__(self) -> None:
        self._store(
            attachment=check.number("attachment", self.attachment, check.FRACTION),
            detachment=check.number("detachment", self.detachment, check.FRACTION),
            mid_period=check.flag("mid_period", self.mid_period),
        )
        if self.attachment >= self.detachment:
            raise ValueError(
                "attachment must be below detachment, both between 0 and 1, got "
                f"attachment {self.attachment:g} and detachment {self.detachment:g}."
            )
        super().__post_init__()

    @property
    def label(self) -> str:
        """A short name for tables and legends."""
        return f"{100 * self.attachment:g}-{100 * self.detachment:g}% tranche"

    def name_losses(self, names: int) -> Array:
        """Give the fraction of the pool that each name's default destroys.

        Parameters
        ----------
        names : int
            The number of names in the pool.

        Returns
        -------
        ndarray
            Each name's share of the notional, times 1 - recovery.

        Examples
        --------
        >>> Tranche(0, 0.15, recovery=0.4).name_losses(3)
        array([0.2, 0.2, 0.2])
        """
        return self._shares(names) * (1 - np.asarray(self.recovery))

    def written_down(self, pool_loss: Array) -> Array:
        """Give the fraction of the tranche that is gone.

        Parameters
        ----------
        pool_loss : ndarray
            Losses, as fractions of the pool's notional.

        Returns
        -------
        ndarray
            From 0 at the attachment to 1 at the detachment.

        Examples
        --------
        >>> Tranche(0.1, 0.3).written_down(np.array([0.05, 0.2, 0.5]))
        array([0. , 0.5, 1. ])
        """
        # Six fortieths must count as exactly 15%, whichever way their sum was rounded.
        depth = pool_loss - self.attachment
        width = self.detachment - self.attachment
        return np.where(depth < 1e-13, 0.0, np.where(depth > width - 1e-13, 1.0, depth / width))

    def payout(self) -> float:
        """Give what the buyer receives for each unit written down.

        Returns
        -------
        float
            Always 1, as the recovery is already in the pool's loss.

        Examples
        --------
        >>> Tranche(0, 0.15, recovery=0.4).payout()
        1.0
        """
        return 1.0


@guiding
@dataclass(frozen=True, eq=False, kw_only=True)
class Index(_OnThePool):
    """A credit index: a share of default swaps on every name, settled at mid-period.

    It is not the 0-100% tranche. A default ends the premium on the name's whole share,
    though only 1 - recovery of that share is paid out.

    Parameters
    ----------
    recovery : float or array_like
        The fraction of a defaulted name's notional that is got back, for all names or one a name.
    notionals : array_like, optional
        One a name, in any unit; equal if left out.
    labels : tuple of str, optional
        Whose the per-name values are. A Series or a dict brings its own, so this is seldom given.

    Examples
    --------
    >>> from credit_lab import Model, exact_price
    >>> round(exact_price(Model(intensity=0.01), Index(recovery=0.4)).bp)
    61
    """

    recovery: PerName = 0.4
    notionals: Sequence[float] | Array | None = field(default=None, repr=False)
    mid_period: ClassVar[bool] = True
    label: ClassVar[str] = "index"

    def name_losses(self, names: int) -> Array:
        """Give the fraction of the index that each name's default takes out of it.

        Parameters
        ----------
        names : int
            The number of names in the pool.

        Returns
        -------
        ndarray
            Each name's share of the notional, whatever its recovery.

        Examples
        --------
        >>> Index(notionals=[3, 1]).name_losses(2)
        array([0.75, 0.25])
        """
        return self._shares(names)

    def written_down(self, pool_loss: Array) -> Array:
        """Give the fraction of the index that is gone.

        Parameters
        ----------
        pool_loss : ndarray
            The shares of the notional that have defaulted.

        Returns
        -------
        ndarray
            The same shares, up to 1.

        Examples
        --------
        >>> Index().written_down(np.array([0.05, 0.2]))
        array([0.05, 0.2 ])
        """
        return np.minimum(pool_loss, 1.0)

    def payout(self) -> float | Array:
        """Give what the buyer receives for each unit written down, for all names or by name.

        Returns
        -------
        float or ndarray
            1 - recovery.

        Examples
        --------
        >>> Index(recovery=0.4).payout()
        0.6
        """
        return 1 - cast("float | Array", self.recovery)


Contract = KthToDefault | Tranche | Index


def only_contracts(contracts: Contract | Iterable[Contract]) -> list[Contract]:
    """Return one contract or several as a list."""
    given = contracts if isinstance(contracts, Iterable) else [contracts]
    listed = list(islice(given, _MAX_CONTRACTS + 1))
    for contract in listed:
        example = "Tranche(0.3, 1) or KthToDefault(2), or a list of them"
        check.instance("contracts", contract, Contract, example)
    if not 1 <= len(listed) <= _MAX_CONTRACTS:
        found = "more" if listed else "none"
        raise ValueError(f"contracts must hold 1 to {_MAX_CONTRACTS:,} contracts, got {found}.")
    return listed


def listed_contracts(
    contracts: Contract | Iterable[Contract], names: int, labels: Labels | None = None
) -> list[Contract]:
    """Return the contracts as a list, checked against the pool's size and put in its order."""
    given = only_contracts(contracts)
    labels = best_of([labels, *(keys for contract in given for keys in all_keys(contract))])
    listed = [contract.in_order(labels) for contract in given]
    for contract in listed:
        if isinstance(contract, KthToDefault) and contract.k > names:
            raise ValueError(
                f"k must be between 1 and {names}, the number of names, got {contract.k}."
            )
        check.common_length({"the model": names, **contract.per_name_lengths()})
    return listed


def settled_legs(
    contract: Tranche | Index, terms: Terms, losses: Any, premiums: Any, payouts: Any = None
) -> tuple[Any, Any]:
    """Give both legs, from write-downs discounted from period ends and the regular premiums.

    Where the payout differs by name, `payouts` is `losses` with each name's weighted by it.
    """
    if payouts is None:
        payouts = losses * float(contract.payout())
    if not contract.mid_period:
        return payouts, premiums
    earlier = terms.discount(-terms.period / 2)
    return payouts * earlier, premiums + losses * earlier * terms.period / 2
