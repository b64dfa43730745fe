"""What declares one scene of a lecture."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from ... import _checks as check
from .lab import Lab
from .projector import COVERS


@dataclass(frozen=True, eq=False)
class Scene:
    """A question for a class, and the change to a lab that answers it.

    Parameters
    ----------
    title : str
        A few words, for the scene's button.
    lab : callable or Lab
        A function that opens a lab, such as `labs.cascade`, or a lab from `labs.explore`.
    question, answer : str
        One sentence each, in plain text.
    before : dict, optional
        The lab's settings while the question is asked. The rest stay at their start.
    after : dict, optional
        The settings that the reveal changes. The earlier curves stay, in grey.
    given : str, optional
        A line on what the class needs to know and the controls do not show. By default, the
        lab's title.
    cover : str, optional
        The chart to hide until the reveal, along with the caption: "left", "right" or "all".

    Examples
    --------
    >>> from credit_lab import labs
    >>> Scene("Order", labs.cascade, question="Who is first?", answer="H.", after={"now": 10})
    Scene('Order')
    """

    title: str
    lab: Callable[[], Lab] | Lab
    _: KW_ONLY
    question: str
    answer: str
    before: Mapping[str, Any] = field(default_factory=dict)
    after: Mapping[str, Any] = field(default_factory=dict)
    given: str = ""
    cover: str | None = None

    def __post_init__(self) -> None:
        for name in ("title", "question", "answer", "given"):
            words = getattr(self, name)
            if not isinstance(words, str):
                raise TypeError(f"A scene's {name} must be text, got {check.show(words)}.")
            if name != "given" and not words.strip():
                raise ValueError(f"A scene's {name} must not be empty.")
        if not isinstance(self.lab, Lab):
            self._check_opener()
        for name in ("before", "after"):
            settings = getattr(self, name)
            if not isinstance(settings, Mapping) or not all(isinstance(k, str) for k in settings):
                raise TypeError(
                    f"{self}: {name} must hold the lab's settings by name, as in "
                    f'{name}={{"contagion": 3}}, got {check.show(settings)}.'
                )
            object.__setattr__(self, name, dict(settings))
        if self.cover is not None:
            check.one_of(f"{self}: cover", self.cover, COVERS)

    def _check_opener(self) -> None:
        try:
            inspect.signature(self.lab).bind()
        except (TypeError, ValueError):
            raise TypeError(
                f"{self}: lab must be a function that opens a lab with no arguments, such as "
                f"labs.cascade, got {check.show(self.lab)}. For a drawing function of your own, "
                "give labs.explore(draw, contagion=(0, 5))."
            ) from None

    def __repr__(self) -> str:
        return f"Scene({self.title!r})"
