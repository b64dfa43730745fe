"""Small tables for notebooks and terminals. Plain text is ASCII, so any console can print it."""

import math
from collections.abc import Sequence
from html import escape


def with_error(value: float, error: float, digits: int = 2) -> str:
    """Write a value as far as the first `digits` digits of its error."""
    if error == 0 or not math.isfinite(value):
        return f"{value:.6g}"
    if not math.isfinite(error):
        return f"{value:.3g} +/- inf"
    decimals = min(max(digits - 1 - math.floor(math.log10(error)), 0), 12)
    return f"{value:.{decimals}f} +/- {error:.{decimals}f}"


def as_html(text: str) -> str:
    # A dollar sign in its own element cannot open a formula in Jupyter.
    return escape(text).replace("+/-", "&plusmn;").replace("$", "<span>$</span>")


def text_table(rows: Sequence[Sequence[str]]) -> str:
    """Align the first column left and the others right. The first row is the header."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    )


def html_table(rows: Sequence[Sequence[str]]) -> str:
    def line(row: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{as_html(cell)}</{tag}>" for cell in row) + "</tr>"

    body = "".join(line(row, "td") for row in rows[1:])
    return f"<table><thead>{line(rows[0], 'th')}</thead><tbody>{body}</tbody></table>"
