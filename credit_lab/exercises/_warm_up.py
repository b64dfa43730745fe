"""What the warm-up asks."""

from typing import Any

import numpy as np

from .._classroom.marking.key import Key, exercise

# Neither is square, so that a mistaken axis cannot pass unseen.
_TIMES = np.array([[0.5, 4.0, 2.5, 9.0], [6.0, 3.0, 7.5, 8.0], [1.0, 0.2, 2.0, 5.5]])
_LOSSES = np.array([[1.0, 3.0, 4.0], [5.0, 0.0, 15.0]])


@exercise("W.1")
def _amounts_lost() -> Key:
    slips = {
        "That is what the lender gets back. The loss is the rest.": np.multiply,
        "The recovery is a fraction of each loan, so multiply.": np.subtract,
    }
    cases = [(np.array([100.0, 250.0, 40.0]), 0.4), (np.array([80.0, 10.0]), 0.25)]
    remark = "One line serves for three loans or three million."
    return Key(lambda loans, recovery: loans * (1 - recovery), remark, slips, cases=cases)


@exercise("W.2")
def _defaults_by() -> Key:
    def counting(compare: Any, axis: int | None) -> Any:
        return lambda times, horizon: compare(times, horizon).sum(axis=axis)

    slips = {
        "That counts over the whole table. Give sum an axis.": counting(np.less_equal, None),
        "That is one count for each company. Sum along the last axis.": counting(np.less_equal, 0),
        "Those are the survivors. Turn the comparison round.": counting(np.greater, -1),
        "A default exactly at the horizon counts too: use <=.": counting(np.less, -1),
    }
    remark = "A comparison and a sum along an axis: most of the course's counting is done so."
    cases = [(_TIMES, 3.0), (_TIMES, 7.0), (_TIMES[0], 3.0)]
    return Key(counting(np.less_equal, -1), remark, slips, cases=cases)


@exercise("W.3")
def _hazard_table() -> Key:
    slips = {
        "That has a row for each date. It is the rates that must stand in a column.": (
            lambda rates, dates: np.outer(dates, rates)
        )
    }
    rates = np.array([0.01, 0.02, 0.05])
    cases = [(rates, np.array([1.0, 5.0])), (2 * rates, np.array([1.0, 2.0, 3.0]))]
    return Key(np.outer, "A column times a row makes a table.", slips, cases=cases)


@exercise("W.4")
def _shares() -> Key:
    def dividing(axis: int | None) -> Any:
        return lambda losses: losses / losses.sum(axis=axis, keepdims=True)

    slips = {
        "That divides by the total of the whole table. Each row has its own.": dividing(None),
        "Now each column adds up to 1. Sum along the last axis.": dividing(0),
    }
    cases = [(_LOSSES,), (_TIMES[:, :3],), (_LOSSES[0],)]
    return Key(dividing(-1), "The axis that you kept lined each total up.", slips, cases=cases)


@exercise("W.5")
def _running_mean() -> Key:
    def counting_from(first: int) -> Any:
        return lambda values: np.cumsum(values, axis=-1) / (first + np.arange(values.shape[-1]))

    slips = {
        "The first entry is the mean of one value, so count from 1.": counting_from(2),
        "Those are the running totals. Divide each by its count.": (
            lambda values: np.cumsum(values, axis=-1)
        ),
    }
    remark = "Lesson 3 asks for a function of just this shape."
    return Key(counting_from(1), remark, slips, cases=[(_LOSSES[0],), (_LOSSES,), (_TIMES,)])
