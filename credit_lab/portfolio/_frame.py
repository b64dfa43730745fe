"""A DataFrame that shows company names as plain text, with the reader's notes beneath."""

from typing import Any

import pandas as pd

from .._display import as_html


class PortfolioFrame(pd.DataFrame):
    @property
    def _constructor(self) -> Any:
        return PortfolioFrame

    def _repr_html_(self) -> str | None:
        table = super()._repr_html_()
        if table is None:
            return None
        notes = as_html(" ".join(self.attrs.get("notes", ())))
        # pandas escapes tags, but leaves Jupyter free to typeset what lies between two dollars.
        plain = str(table).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
        return f"{plain}<p><small>{notes}</small></p>" if notes else plain

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *self.attrs.get("notes", ())])
