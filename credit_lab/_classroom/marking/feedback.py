"""The verdict that a student sees."""

from dataclasses import dataclass

from ..._display import as_html


@dataclass(frozen=True, repr=False)
class Feedback:
    """A verdict. `correct` is None while the exercise is unattempted; only True is truthy."""

    correct: bool | None
    message: str

    def __bool__(self) -> bool:
        return self.correct is True

    def _verdict(self) -> str:
        return {True: "Right.", False: "Not yet.", None: "Your turn."}[self.correct]

    def __repr__(self) -> str:
        return f"{self._verdict()} {self.message}"

    def _repr_html_(self) -> str:
        color = {True: "#009e73", False: "#d55e00", None: "#9a9a9a"}[self.correct]
        return (
            f"<div style='border-left:4px solid {color};padding:4px 10px'>"
            f"<b>{self._verdict()}</b> {as_html(self.message)}</div>"
        )


UNATTEMPTED = Feedback(None, "Replace the ... with your answer, and run the cell again.")
