"""The copula contagion mixture model: the parameters of equation (1), and who else may fail."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from . import _checks as check
from ._checks import Array, Matrix, PerName
from ._guesses import guiding
from ._labels import Labels, aligned, keys_of, listed_labels, pool_keys, shown
from .copulas import Copula, ProductCopula
from .curves import Curve
from .intensities import CIRProcess, IntensityCurve

__all__ = ["Counterparty", "Model"]

_PAPER_NAMES = 40
_Parameter = float | Array | Curve | CIRProcess


@guiding
@dataclass(frozen=True, eq=False, kw_only=True)
class Counterparty(check.Frozen):
    """A protection seller who may fail, with intensity a_B (1 + c_B x defaults so far).

    Its jumps never decay, and its failure does not affect the pool.

    Parameters
    ----------
    intensity : float
        a_B, a year.
    contagion : float
        c_B, the relative jump in its intensity at each default in the pool.
    independent : bool
        Draw its threshold apart from the copula. By default it is one more name of the copula.

    Examples
    --------
    >>> Model(counterparty=Counterparty(intensity=0.001, contagion=3)).counterparty
    Counterparty(intensity=0.001, contagion=3.0, independent=False)
    """

    intensity: float
    contagion: float = 0
    independent: bool = False

    def __post_init__(self) -> None:
        self._store(
            intensity=check.number("intensity", self.intensity, check.INTENSITY),
            contagion=check.number("contagion", self.contagion, check.CONTAGION),
            independent=check.flag("independent", self.independent),
        )


@guiding
@dataclass(frozen=True, eq=False, kw_only=True)
class Model(check.Frozen):
    """A pool whose names default when their accumulated hazard reaches their threshold.

    A surviving name has intensity a (1 + sum of c exp(-d (t - tau_j)) over past defaults j).
    The thresholds are standard exponential variables, joined by the copula.

    Each of a, c and d may be a `Curve` in calendar time, or a random `CIRProcess`. The intensity is
    then a(t) (1 + c(t) x the sum of exp(-integral of d from tau_j to t)).

    Parameters
    ----------
    names : int or list of str, optional
        n, or a list of n labels. It is 40 unless given, or implied by per-name arguments.
    intensity : float, Curve, one of these a name, or CIRProcess
        a, the base intensity, a year.
    contagion : float, Curve, matrix or CIRProcess
        c, the relative jump in a survivor's intensity at each default. In a matrix, entry [i, j]
        is the jump for name i when j defaults, and the diagonal has no effect.
    decay : float, Curve, one of these a name, or CIRProcess
        d, a year: how fast the jumps that a name has received fade. `math.inf` means no contagion.
    copula : Copula
        How the thresholds depend on one another. By default they are independent.
    counterparty : Counterparty, optional
        The protection seller, if it may fail.
    labels : tuple of str, optional
        The names' labels. They are read from `names`, a pandas index or a dict. Every labelled
        argument, a copula's and a contract's too, is put in their order.

    Examples
    --------
    >>> Model(intensity=[0.01, 0.02, 0.05]).names
    3
    >>> Model(names=["Alder", "Birch"], intensity={"Birch": 0.02, "Alder": 0.01}).intensity
    array([0.01, 0.02])
    """

    names: int = cast(int, None)  # filled in below, so it is always a number once made
    intensity: PerName | Curve | Sequence[Curve] | CIRProcess = 0.01
    contagion: float | Matrix | Curve | CIRProcess = 0
    decay: PerName | Curve | Sequence[Curve] | CIRProcess = 0
    copula: Copula = field(default_factory=ProductCopula)
    counterparty: Counterparty | None = None
    labels: Labels | None = field(default=None, repr=False)
    # A default pandas index is no label, but a sorted column must still be lined up with it.
    _hidden_keys: Labels | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        example = "GaussianCopula(loading=0.5)"
        if callable(self.copula) and not isinstance(self.copula, type):
            example = "CustomCopula(draw)"
        check.instance("copula", self.copula, Copula, example)
        check.instance(
            "counterparty", self.counterparty, Counterparty | None, "Counterparty(intensity=0.001)"
        )
        count, labels = self._count_and_labels()
        self._store(
            intensity=_checked_intensity(aligned("intensity", self.intensity, labels)),
            contagion=_checked_contagion(aligned("contagion", self.contagion, labels)),
            decay=_numbers_or_curves("decay", aligned("decay", self.decay, labels), check.DECAY),
            copula=aligned("copula", self.copula, labels),
        )
        given = {"names": count} if count else {"labels": len(labels)} if labels else {}
        names = check.common_length(given | self.per_name_lengths()) or _PAPER_NAMES
        self._store(names=check.count("names", names, 1, check.MAX_EQUAL_NAMES))
        self._store(labels=shown(labels), _hidden_keys=None if shown(labels) else labels)

    def _count_and_labels(self) -> tuple[int | None, Labels | None]:
        names: Any = self.names
        kept = self.labels and tuple(self.labels)
        arguments = self.intensity, self.contagion, self.decay, self.copula
        if check.is_list(names):
            labels = listed_labels("names", names)
            if kept and kept != labels and set(kept) & set(labels):
                raise ValueError(
                    "names cannot reorder a model that has labels, as its values would stay "
                    "where they are. Make a new Model from labelled arguments."
                )
            listed = check.count("names", len(labels), 1, check.MAX_NAMES)
            return listed, pool_keys(labels, self._hidden_keys, arguments)
        count = None if names is None else check.count("names", names, 1, check.MAX_EQUAL_NAMES)
        # A copy with another number of names cannot keep the old labels.
        kept = kept if kept and count in (None, len(kept)) else None
        hidden = self._hidden_keys if count == len(self._hidden_keys or ()) else None
        return count, pool_keys(kept, hidden, arguments)

    def per_name_lengths(self) -> dict[str, int]:
        """List the per-name arguments with their lengths. Equal names have none.

        Returns
        -------
        dict
            Each such argument's name, with the number of names that it covers.

        Examples
        --------
        >>> Model(intensity=[0.01, 0.02]).per_name_lengths()
        {'intensity': 2}
        """
        values = {name: getattr(self, name) for name in ("intensity", "contagion", "decay")}
        for name, value in values.items():
            if isinstance(value, Curve) and value.per_name_lengths():
                values[name] = value.levels
        return check.lengths_of(**values) | self.copula.per_name_lengths()

    def is_contagious(self) -> bool:
        """Say whether any default can raise another name's intensity.

        Returns
        -------
        bool
            False if c is 0, or d is infinite.

        Examples
        --------
        >>> Model(contagion=3).is_contagious(), Model(contagion=3, decay=np.inf).is_contagious()
        (True, False)
        """
        contagion, decay = self.contagion, self.decay
        if isinstance(contagion, CIRProcess):
            contagion = contagion.initial + contagion.mean
        sizes = np.asarray(contagion.levels if isinstance(contagion, Curve) else contagion)
        jumps = np.any(np.atleast_2d(sizes) > 0, axis=1)
        if isinstance(decay, Curve):
            return bool(np.any(jumps & np.isfinite(decay.levels).any(axis=-1)))
        lasting = isinstance(decay, CIRProcess) or np.isfinite(np.asarray(decay))
        return bool(np.any(jumps & lasting))

    def contagion_varies(self) -> bool:
        """Say whether c or d is a curve or a process.

        Returns
        -------
        bool
            True if either changes with time.

        Examples
        --------
        >>> Model(contagion=Curve([1], [3, 0])).contagion_varies()
        True
        """
        return any(isinstance(each, Curve | CIRProcess) for each in (self.contagion, self.decay))

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            functions = ("price", "exact_price", "simulate", "sweep", "loss_distribution")
            slip = f" Call credit_lab.{name}(model, ...)." if name in functions else ""
            raise AttributeError(f"A Model has no attribute {name!r}.{slip}")


def _numbers_or_curves(name: str, value: Any, valid: check.Range) -> _Parameter:
    if isinstance(value, CIRProcess):
        return value
    listed = isinstance(value, list | tuple) or getattr(value, "dtype", None) == np.dtype(object)
    if listed and any(isinstance(entry, CIRProcess) for entry in value):
        raise ValueError(
            f"{name} cannot be a list of processes: a CIRProcess is one path for the whole pool."
        )
    if listed and any(isinstance(entry, Curve) for entry in value):
        value = Curve.stack(
            [
                entry
                if isinstance(entry, Curve)
                else Curve([], [check.number(f"{name}[{place}]", entry, valid)])
                for place, entry in enumerate(value)
            ]
        )
    if isinstance(value, Curve):
        check.array(f"{name}.levels", value.levels, valid)
        return value
    if callable(value):
        raise ValueError(
            f"{name} cannot be a function. To let it change with time, give steps: "
            "Curve(knots=[1, 2], levels=[f(0.5), f(1.5), f(2.5)])."
        )
    return check.per_name(name, value, valid)


def _checked_intensity(value: Any) -> _Parameter:
    if isinstance(value, IntensityCurve):
        return value
    checked = _numbers_or_curves("intensity", value, check.INTENSITY)
    if isinstance(checked, Curve):
        return IntensityCurve(checked.knots, checked.levels, labels=keys_of(checked))
    return checked


def _checked_contagion(value: Any) -> _Parameter:
    entries = value if isinstance(value, list | tuple) else ()
    varying = any(isinstance(entry, Curve | CIRProcess) for entry in entries)
    if varying or not check.is_list(value):
        return _numbers_or_curves("contagion", value, check.CONTAGION)
    return check.square_matrix("contagion", value, check.CONTAGION)
