"""From a spread, a probability or a rating to an intensity."""

import re

import numpy as np

from ..._checks import Array
from .asking import UnclearFile, some
from .columns import Column
from .figures import Figures
from .files import Row, text_of
from .headings import words_of
from .options import Options
from .table import Table

# Round figures of about the right size, so that the example in a refusal looks like a real one.
_EXAMPLES = {"aaa": 0.0001, "aa": 0.0002, "a": 0.0006, "bbb": 0.002, "baa": 0.002, "bb": 0.01}
_EXAMPLES |= {"ba": 0.01, "b": 0.04, "ccc": 0.25, "caa": 0.25, "cc": 0.4, "ca": 0.4, "c": 0.5}
_INVESTMENT_GRADE = re.compile(r"(aaa|aa|bbb|baa)[-+123]?")


def _grade(rating: object) -> str:
    text = text_of(rating if isinstance(rating, float) else str(rating))
    return re.sub(r"[−–‑]", "-", words_of(text)).replace(" ", "")


def rated(
    table: Table, column: Column, rows: list[Row], figures: Figures, options: Options
) -> Array:
    """Look up each row's one-year default probability."""
    scale: dict[str, float] = {}
    for rating, chance in options.ratings.items():
        if scale.setdefault(_grade(rating), chance) != chance:
            raise ValueError(f"ratings gives {rating!r} two values. Letter case does not count.")
    blank = {row[0]: "the rating is blank. Fill it in." for row in rows if not column.text(row)}
    figures.refuse(column, blank, len(rows))
    grades = [_grade(column.text(row)) for row in rows]
    lacking = {grade: row for grade, row in zip(grades, rows, strict=True) if grade not in scale}
    if lacking:
        shown = {column.text(row): grade.rstrip("+-123") for grade, row in lacking.items()}
        example = {
            rating: scale.get(letters, _EXAMPLES.get(letters, 0.01))
            for rating, letters in shown.items()
        }
        answers = {"examples only: put in your own probabilities": {"ratings": example}}
        unrated = [row[0] for grade, row in zip(grades, rows, strict=True) if grade in lacking]
        skip = {f"leave out {table.line} {some(unrated, 3)}": {"skip": unrated}}
        problem = f"{table.at(unrated[0], column.heading)}: ratings lacks"
        if not scale:
            problem = f"No intensity column was found, but {column.heading!r} will do, given"
        raise UnclearFile(
            f"{problem} the one-year default probability of {some(list(map(repr, shown)), 25)}.",
            answers | skip if len(unrated) < len(rows) else answers,
        )
    return np.array([scale[grade] for grade in grades])


def horizon_of(
    table: Table, column: Column, options: Options, by_row: Array | None
) -> float | Array:
    """Find the years over which a probability runs."""
    says = column.says
    if column.kind == "rating":
        return 1
    if options.horizon:
        return options.horizon
    if says.yearly and not says.cumulative:
        return 1
    if says.years or says.period:
        return says.years or says.period or 1
    if by_row is not None:
        return by_row
    stated = {
        int(years)
        for line in table.remarks()
        for years in re.findall(r"\b(\d\d?)[ -]?(?:y|yrs?|years?)\b", line)
        if re.search(r"default|\bpds?\b|probabilit|horizon", line)
    }
    if says.cumulative or stated - {1} or column.kind == "survival":
        raise UnclearFile(
            f"{table.at(table.header[0], column.heading)}: over how many years do these run?",
            {f"horizon of {years}": {"horizon": years} for years in sorted((stated or {5}) | {1})},
        )
    return 1


def check_default_rate(table: Table, column: Column, options: Options) -> None:
    """A plain default rate is an intensity, unless the text around it speaks of many years."""
    if column.says.key != "defaultrate" or column.says.yearly or "intensity" in options.columns:
        return
    if any(re.search(r"cumul|\d[ -]?y(ea)?r?s? default", line) for line in table.remarks()):
        raise UnclearFile(
            f"{table.at(table.header[0], column.heading)}: is this a rate a year, or cumulative?",
            {"cumulative": column.chosen(table, "pd"), "a rate a year": column.chosen(table)},
        )


def check_against_ratings(
    table: Table, column: Column, rows: list[Row], chances: Array, options: Options
) -> None:
    """Per cents below 1 pass for decimals, but not beside a good rating."""
    if column.says.unit or "pd" in options.units:
        return
    for rating in (each for each in column.rivals if each.kind == "rating"):
        good = [
            (chance, row)
            for chance, row in zip(chances, rows, strict=True)
            if _INVESTMENT_GRADE.fullmatch(_grade(rating.text(row))) and "%" not in column.text(row)
        ]
        if good and np.median([chance for chance, _ in good]) > 0.05:
            row = max(good, key=lambda each: each[0])[1]
            raise UnclearFile(
                f"{table.at(row[0], column.heading)}: {column.text(row)} is high for a name rated "
                f"{rating.text(row)}. Is it a decimal or in per cent?",
                {"per cent": {"units": {"pd": "%"}}, "decimals": {"units": {"pd": "decimal"}}},
            )


def rule(column: Column, horizon: float | Array) -> str:
    """Say how the intensity follows from the column."""
    heading = repr(column.heading)
    if column.kind == "spread":
        return f"intensity is {heading} / (1 - recovery)."
    if column.kind == "rating":
        return f"intensity is -ln(1 - PD), with the one-year PD that ratings gives for {heading}."
    if column.kind == "intensity":
        return f"{heading} was read as an intensity, not as a probability."
    left = f"1 - {heading}" if column.kind == "pd" else heading
    if isinstance(horizon, np.ndarray):
        return (
            f"intensity is -ln({left}) / years, each probability running over its own row's years."
        )
    if horizon == 1:
        return f"intensity is -ln({left}), taking it for a one-year probability."
    return (
        f"intensity is -ln({left}) / {horizon:g}, taking it as cumulative over {horizon:g} years."
    )
