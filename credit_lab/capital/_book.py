"""What is at stake on each name."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from .. import _checks as check
from .._checks import Array, PerName
from .._labels import Labelled, Labels, all_keys, best_of


@dataclass(frozen=True, eq=False, kw_only=True)
class Book(Labelled):
    """A recovery and a notional for each name, lined up by label as a contract's are."""

    recovery: PerName
    notionals: PerName | None
    _per_name: ClassVar[tuple[str, ...]] = ("recovery", "notionals")

    def __post_init__(self) -> None:
        self._line_up()
        notionals = 1 if self.notionals is None else self.notionals
        self._store(
            recovery=check.per_name("recovery", self.recovery, check.FRACTION),
            notionals=check.per_name("notionals", notionals, check.NOTIONAL),
        )

    def held_in(self, names: int, labels: Labels | None) -> Self:
        """Put the book in a model's order, and check that it has as many names."""
        ordered = self.in_order(best_of([labels, *all_keys(self)]))
        check.common_length({"the model": names, **ordered.per_name_lengths()})
        return ordered

    def losses(self, names: int) -> Array:
        """Give what each name's default costs."""
        losses: Array = np.ones(names) * np.asarray(self.notionals) * np.subtract(1, self.recovery)
        return losses
