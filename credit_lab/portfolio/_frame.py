"""A DataFrame that shows names as plain text, with the reader's notes beneath."""

from typing import Any

import pandas as pd

from .._display import as_html


def _plain(table: str) -> str:
    # pandas escapes tags, but leaves Jupyter free to typeset what lies between two dollars.
    return table.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


class PortfolioColumn(pd.Series):
    """A column that remembers whose rows it holds, so that a model can line it up by name."""

    _metadata = ["_name", "_whose"]  # noqa: RUF012
    _whose: tuple[pd.Index, tuple[str, ...]] | None = None

    @property
    def _constructor(self) -> Any:
        return PortfolioColumn

    @property
    def row_names(self) -> tuple[str, ...] | None:
        """The names, for as long as the rows are those that the table had."""
        return self._whose[1] if self._whose and self.index.is_(self._whose[0]) else None


class PortfolioFrame(pd.DataFrame):
    def __getitem__(self, key: Any) -> Any:
        chosen = super().__getitem__(key)
        if not isinstance(chosen, pd.Series) or "name" not in self or self.index.dtype.kind != "i":
            return chosen
        names = super().__getitem__("name")
        if names.ndim > 1 or not names.is_unique or names.empty:
            return chosen
        column = PortfolioColumn(chosen, copy=False).__finalize__(chosen)
        column._whose = column.index, tuple(map(str, names))
        return column

    @property
    def _constructor(self) -> Any:
        return PortfolioFrame

    def _repr_html_(self) -> str | None:
        table = super()._repr_html_()
        if table is None:
            return None
        notes = as_html(" ".join(self.attrs.get("notes", ())))
        plain = _plain(str(table))
        return f"{plain}<p><small>{notes}</small></p>" if notes else plain

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *self.attrs.get("notes", ())])


def noted(notes: list[str], **contents: Any) -> PortfolioFrame:
    frame = PortfolioFrame(**contents)
    frame.attrs["notes"] = notes
    return frame
