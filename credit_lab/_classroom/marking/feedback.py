"""The verdict that a student sees."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..._display import as_html

GREEN, AMBER, RED, GREY = "#009e73", "#e69f00", "#d55e00", "#9a9a9a"
_COLORS = {"Right.": GREEN, "Nearly.": AMBER, "Not yet.": RED, "Your turn.": GREY}


@dataclass(frozen=True, repr=False)
class Feedback:
    """The verdict on an answer: Right, Nearly, Not yet, or Your turn.

    Parameters
    ----------
    correct : bool or None
        None while the exercise is unattempted. The verdict is truthy only if this is True.
    message : str
        What the student is told.
    nearly : bool
        Whether something must still be mended. `correct` may be True all the same, where the
        exercise once asked for less, so use `solved` to tell finished work.

    Examples
    --------
    >>> import credit_lab as cl
    >>> verdict = cl.exercises.check("02.1", 0.3**0.5)
    >>> verdict.correct, verdict.solved
    (True, True)
    """

    correct: bool | None
    message: str
    nearly: bool = False

    @property
    def solved(self) -> bool:
        """Whether the verdict is a full "Right", with nothing left to mend."""
        return self.correct is True and not self.nearly

    def __bool__(self) -> bool:
        return self.correct is True

    def _verdict(self) -> str:
        if self.nearly:
            return "Nearly."
        return {True: "Right.", False: "Not yet.", None: "Your turn."}[self.correct]

    def __repr__(self) -> str:
        return f"{self._verdict()} {self.message}"

    def _repr_html_(self) -> str:
        verdict = self._verdict()
        return (
            f"<div style='border-left:4px solid {_COLORS[verdict]};padding:4px 10px'>"
            f"<b>{verdict}</b> {_marked_up(self.message)}</div>"
        )


def _marked_up(message: str) -> str:
    """Show an indented line, and words between backticks, as code."""
    html = ""
    for place, line in enumerate(as_html(message).split("\n")):
        if line.startswith("    "):
            html += f"<pre style='margin:4px 16px;white-space:pre-wrap'>{line.strip()}</pre>"
        else:
            line = re.sub("`(.+?)`", r"<code>\1</code>", line)
            html += f"<div style='margin-top:4px'>{line}</div>" if place else line
    return html


UNATTEMPTED = Feedback(None, "Replace the ... with your answer, and run the cell again.")
