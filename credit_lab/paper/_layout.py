"""A recomputed table set out like the printed one, for a notebook or a terminal."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from .._display import as_html, text_table
from .._guesses import guiding
from .._pandas import pd
from ._reproduce import table

_COPULAS = {"product": "product", "exponential_flipped": "exponential", "gaussian": "Gaussian"}
_TITLES = {
    1: "Table 1: tranches under the Gaussian copula with contagion",
    2: "Table 2: three copulas (the exponential one flipped; the Gaussian at loading 0.5)",
    3: "Table 3: decay, at loading 0.5 and contagion 3",
    4: "Table 4: tranches with a safe and with a risky seller",
}


def _place(number: int, row: Any) -> tuple[str, str]:
    """Name the block and the column in which a cell stands."""
    if number == 2:
        return f"c = {row.contagion:g}", _COPULAS[row.copula]
    if number == 3:
        return "c = 3", f"d = {row.decay:g}"
    seller = ", risky" if row.counterparty else ", safe" if number == 4 else ""
    return f"loading {row.loading:g}", f"c = {row.contagion:g}{seller}"


class Comparison:
    """The printed figures beside ours, in basis points. `comparison` makes these.

    Parameters
    ----------
    number : int
        Which table: 1, 2, 3 or 4.
    frame : DataFrame
        What `table` gives for it. It is kept as the attribute `frame`.

    Examples
    --------
    >>> len(Comparison(1, table(1)).frame)
    27
    """

    def __init__(self, number: int, frame: pd.DataFrame) -> None:
        self.frame = frame
        self._title = _TITLES[number]
        self._blocks: dict[str, dict[str, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
        for row in frame.itertuples():
            block, column = _place(number, row)
            self._blocks[block][str(row.contract)][column] = row

    def _verdict(self) -> str:
        agreeing, cells = self.frame["agree"].sum(), len(self.frame)
        return (
            f"{agreeing} of {cells} cells agree"
            + ("; * marks the others" if agreeing < cells else "")
            + f". Our largest standard error is {1e4 * self.frame['stderr'].max():.2f} bp."
        )

    def _grid(self) -> list[list[Any]]:
        grid: list[list[Any]] = []
        for block, contracts in self._blocks.items():
            grid.append([block, *next(iter(contracts.values()))])
            grid += [[name, *row.values()] for name, row in contracts.items()]
        return grid

    def __repr__(self) -> str:
        def text(cell: Any) -> str:
            if isinstance(cell, str):
                return cell
            return f"{'' if cell.agree else '*'}{1e4 * cell.printed:.0f} |{1e4 * cell.ours:7.1f}"

        body = text_table([list(map(text, row)) for row in self._grid()])
        return f"{self._title}\nBasis points a year: printed | ours\n\n{body}\n\n{self._verdict()}"

    def _repr_html_(self) -> str:
        def html(cell: Any, heading: bool) -> str:
            if isinstance(cell, str):
                return f"<th>{as_html(cell)}</th>" if heading else f"<td>{as_html(cell)}</td>"
            printed = f"<span style='opacity:.65'>({1e4 * cell.printed:.0f})</span>"
            mark = "" if cell.agree else " style='outline:2px solid #d55e00;outline-offset:-2px'"
            return (
                f"<td{mark}><b>{1e4 * cell.ours:.1f}</b> {printed}{'' if cell.agree else '*'}</td>"
            )

        rows = "".join(
            "<tr>" + "".join(html(cell, isinstance(row[1], str)) for cell in row) + "</tr>"
            for row in self._grid()
        )
        return (
            f"<p><b>{self._title}.</b> Basis points a year: ours, with the printed figure in "
            f"brackets.</p><table>{rows}</table><p>{self._verdict()}</p>"
        )


@guiding
def comparison(number: int, *, exact: bool = False) -> Comparison:
    """Recompute one of the paper's tables, and set it out for reading.

    Parameters
    ----------
    number : int
        Which table: 1, 2, 3 or 4.
    exact : bool
        Sample nothing where the seller is safe, as in `table`.

    Returns
    -------
    Comparison
        It displays as the printed table does, with our figure beside each of the paper's.

    Examples
    --------
    >>> print(str(comparison(1)).splitlines()[0])
    Table 1: tranches under the Gaussian copula with contagion
    """
    return Comparison(number, table(number, exact=exact))
