"""From a spread, a probability or a rating to an intensity."""

import re

import numpy as np

from ..._checks import Array
from .asking import UnclearFile, quoted, some
from .cells import Row, text_of
from .choosing import possible_risks
from .column import Column, every_column
from .figures import ask_unit, read_figures, refuse
from .headings import words_of

# Round figures of about the right size, so that the example in a refusal looks like a real one.
_EXAMPLES = {"aaa": 0.0001, "aa": 0.0002, "a": 0.0006, "bbb": 0.002, "baa": 0.002, "bb": 0.01}
_EXAMPLES |= {"ba": 0.01, "b": 0.04, "ccc": 0.25, "caa": 0.25, "cc": 0.4, "ca": 0.4, "c": 0.5}
_INVESTMENT_GRADE = re.compile(r"(aaa|aa|bbb|baa)[-+123]?")
_NO_PROBABILITY = {
    "": "the rating is blank. Fill it in.",
    "[sr]d|d+|def(ault(ed)?)?|indefault": "{!r} means that the name is already in default. If "
    "your own scale means something else by it, list it in ratings=.",
    r"n\W?[ra]\W?|wr|wd|unrated|notrated|\W+": "{!r} is no rating. Fill one in.",
}


def rates(column: Column, rows: list[Row], recovery: Array) -> Array:
    """Give the intensities from a column of them, or of spreads."""
    values, heading, notes = read_figures(column, rows), repr(column.heading), column.table.notes
    if column.kind == "spread":
        problem = "at full recovery, a spread implies no intensity. Lower it."
        _refuse_where(recovery == 1, column, rows, problem)
        if slight := some(
            [rows[at].number for at in np.flatnonzero((values > 0) & (values < 1e-4))]
        ):
            notes.append(f"The spread in {column.table.line} {slight} is below 1 bp. Check it.")
        notes.append(f"intensity is {heading} / (1 - recovery).")
        return values / (1 - recovery)
    _check_default_rate(column)
    if period := column.says.period:
        notes.append(f"{heading} was multiplied by {1 / period:g}.")
    if "default" in column.says.key.removeprefix("defaulti"):
        notes.append(f"{heading} was read as an intensity, not as a probability.")
    return values / (period or 1)


def chances(column: Column, rows: list[Row], years: Array | None) -> tuple[Array, float]:
    """Give default probabilities over one horizon, so that they can be merged, and its years."""
    horizon = _horizon(column, years)
    values = _rated(column, rows) if column.kind == "rating" else read_figures(column, rows)
    values = 1 - values if column.kind == "survival" else values
    _refuse_where(values == 1, column, rows, "default is certain, so this name has no intensity.")
    if column.kind == "pd":
        _check_against_ratings(column, rows, values / horizon)
    column.table.notes.append(_rule(column, horizon))
    common = float(np.min(horizon))
    return -np.expm1(np.log1p(-values) * common / horizon), common


def _refuse_where(faulty: Array, column: Column, rows: list[Row], problem: str) -> None:
    refuse(column, {rows[place].number: problem for place in np.flatnonzero(faulty)}, len(rows))


def _grade(rating: object) -> str:
    text = text_of(rating if isinstance(rating, float) else str(rating))
    return re.sub(r"[−–‑]", "-", words_of(text)).replace(" ", "")


def _rated(column: Column, rows: list[Row]) -> Array:
    """Look up each row's one-year default probability."""
    table = column.table
    scale: dict[str, float] = {}
    for rating, chance in table.options.ratings.items():
        if scale.setdefault(_grade(rating), chance) != chance:
            raise ValueError(f"ratings gives {rating!r} two values. Letter case does not count.")
    lacking = {
        row.number: column.text(row) for row in rows if _grade(column.text(row)) not in scale
    }
    if not lacking:
        return np.array([scale[_grade(column.text(row))] for row in rows])
    for pattern, problem in _NO_PROBABILITY.items():
        faulty = (each for each in lacking.items() if re.fullmatch(pattern, _grade(each[1])))
        refuse(column, {number: problem.format(rating) for number, rating in faulty}, len(rows))
    known = _EXAMPLES | scale
    example = {each: known.get(_grade(each).rstrip("+-123"), 0.01) for each in lacking.values()}
    answers = {"examples only: put in your own probabilities": {"ratings": example}}
    answers |= table.leave_out(list(lacking)) if len(lacking) < len(rows) else {}
    needed = f"the one-year default probability of {quoted(example, 25)}."
    if scale:
        raise column.doubt(f"ratings lacks {needed}", answers, min(lacking))
    others = possible_risks([each for each in every_column(table) if not each.kind], guess=False)
    problem = f"No intensity column was found, but {column.heading!r} will do, given {needed}"
    raise UnclearFile(problem, others | answers)


def _horizon(column: Column, by_row: Array | None) -> float | Array:
    """Find the years over which a probability runs."""
    says, table = column.says, column.table
    if column.kind == "rating":
        return 1
    if table.options.horizon:
        return table.options.horizon
    if says.yearly and not says.cumulative:
        return 1
    if span := says.years or says.period:
        return span
    if by_row is not None:
        return by_row
    stated = {
        int(years)
        for line in table.remarks()
        for years in re.findall(r"\b(\d\d?)[ -]?(?:y|yrs?|years?)\b", line)
        if re.search(r"default|\bpds?\b|probabilit|horizon", line)
    }
    if says.cumulative or stated - {1} or column.kind == "survival":
        choices = sorted((stated or {5}) | {1})
        answers = {f"horizon of {years}": {"horizon": years} for years in choices}
        raise column.doubt("over how many years do these run?", answers)
    return 1


def _check_default_rate(column: Column) -> None:
    """A plain default rate is an intensity, unless the text around it speaks of many years."""
    says, table = column.says, column.table
    if says.key != "defaultrate" or says.yearly or "intensity" in table.options.columns:
        return
    if any(re.search(r"cumul|\d[ -]?y(ea)?r?s? default", line) for line in table.remarks()):
        answers = {"cumulative": column.chosen("pd"), "a rate a year": column.chosen()}
        raise column.doubt("is this a rate a year, or cumulative?", answers)


def _check_against_ratings(column: Column, rows: list[Row], chances: Array) -> None:
    """Per cents below 1 pass for decimals, but not beside a good rating."""
    if column.says.unit or "pd" in column.table.options.units:
        return
    for rating in (each for each in column.rivals if each.kind == "rating"):
        good = [
            (chance, row)
            for chance, row in zip(chances, rows, strict=True)
            if _INVESTMENT_GRADE.fullmatch(_grade(rating.text(row))) and "%" not in column.text(row)
        ]
        if good and np.median([chance for chance, _ in good]) > 0.05:
            row = max(good)[1]
            problem = f"{column.text(row)} is high for a name rated {rating.text(row)}."
            raise ask_unit(column, row, f"{problem} Is it in per cent?", "%", "decimal")


def _rule(column: Column, horizon: float | Array) -> str:
    """Say how the intensity follows from a probability."""
    heading = repr(column.heading)
    if column.kind == "rating":
        return f"intensity is -ln(1 - PD), with the one-year PD that ratings gives for {heading}."
    start = f"intensity is -ln({'1 - ' if column.kind == 'pd' else ''}{heading})"
    if np.ptp(horizon):
        return f"{start} / years, each probability running over its own row's years."
    if (years := np.min(horizon)) == 1:
        return f"{start}, taking it for a one-year probability."
    return f"{start} / {years:g}, taking it as cumulative over {years:g} years."
