"""What lesson 17 asks."""

from typing import Any

import numpy as np
from scipy import special

import credit_lab as cl

from .._checks import Array
from .._classroom.marking.key import PLAIN_PATHS, Key, exercise


def _birch_fails(intensity: list[float], contagion: list[list[float]]) -> float:
    """Give the chance of default in two years of Birch, who is listed first."""
    model = cl.Model(intensity=intensity, contagion=contagion)
    return float(cl.loss_distribution(model, 2, notionals=np.eye(model.names)[0]).mean)


@exercise("17.1")
def _birch_after_alder() -> Key:
    # With Alder gone, both have the intensity 0.15, and Cedar's default takes Birch's to 0.27.
    truth = _birch_fails([0.15, 0.15], [[0, 0.8], [0, 0]])
    slips = {
        "Cedar may fail first, and that raises Birch's intensity again.": _birch_fails(
            [0.15], [[0]]
        ),
        "Alder has gone already, so start from the row of the state A.": _birch_fails(
            [0.03, 0.02, 0.05], [[0, 4, 4], [1, 0, 0], [6, 2, 0]]
        ),
        "That is the chance that Birch survives.": 1 - truth,
    }
    remark = "With all three standing, its chance was under a third of that."
    return Key(truth, remark, slips, noise=(truth * (1 - truth) / PLAIN_PATHS) ** 0.5)


@exercise("17.2")
def _centre() -> Key:
    def centre(times: Any, decay: float) -> Any:
        times = np.asarray(times)
        return (special.logsumexp(decay * times, axis=-1) - np.log(times.shape[-1])) / decay

    slips = {
        "That is the centre at d = 0. With decay, the later defaults count for more.": (
            lambda times, decay: np.mean(times, axis=-1)
        ),
        "Take the mean of the exponentials, not their sum.": (
            lambda times, decay: special.logsumexp(decay * np.asarray(times), axis=-1) / decay
        ),
        "The exponent is +d times each default time.": lambda times, decay: centre(times, -decay),
    }
    paths = np.array([[0.2, 0.9, 2.5], [1.0, 1.1, 1.2]])
    cases = [(np.array([0.5, 1.0, 2.6]), 1.0), (np.array([1.5]), 10.0), (paths, 3.0)]
    return Key(centre, "As d grows, it moves from the mean to the latest.", slips, cases=cases)


@exercise("17.3")
def _richardson() -> Key:
    def extrapolate(coarse: Array, fine: Array, order: float) -> Array:
        return fine + (fine - coarse) / (2**order - 1)

    slips = {
        "That goes back towards the coarse grid. Carry on the way that the figure moved.": (
            lambda coarse, fine, order: fine - (fine - coarse) / (2**order - 1)
        ),
        "The change between the grids is 2**order - 1 times the fine grid's error.": (
            lambda coarse, fine, order: fine + (fine - coarse) / 2**order
        ),
        "That is right for order 2 alone. Use the argument order.": (
            lambda coarse, fine, order: extrapolate(coarse, fine, 2)
        ),
    }
    cases = [(0.0553, 0.0419, 2), (np.array([3.0, 1.0]), np.array([2.2, 1.3]), 1), (9.1, 8.2, 4)]
    return Key(extrapolate, "It is safe only where you have seen that order.", slips, cases=cases)


def _two_name_generator(first: float, second: float, jump: float) -> Array:
    moves = np.zeros((4, 4))
    moves[0, 1:3] = first, second
    moves[1:3, 3] = second * (1 + jump), first * (1 + jump)
    return moves - np.diag(moves.sum(axis=1))


@exercise("17.4")
def _mean_wait() -> Key:
    def waits(rates: Array, waiting: Any) -> Any:
        block = rates[np.ix_(waiting, waiting)]
        return np.linalg.solve(-block, np.ones(len(block)))

    slips = {
        "The sign is wrong: the equations are -Q m = 1.": lambda q, w: -waits(q, w)[0],
        "That adds up every waiting state's mean. Give the first state's alone.": (
            lambda q, w: waits(q, w).sum()
        ),
        "A path does not visit every state, so their mean stays cannot just be added.": (
            lambda q, w: np.sum(-1 / np.diag(q)[w])
        ),
    }
    cases = [
        (_two_name_generator(0.02, 0.05, 3), np.array([True, True, True, False])),
        (_two_name_generator(0.1, 0.3, 1), np.array([True, False, True, False])),
        (_two_name_generator(0.1, 0.3, 1), np.array([True, False, False, False])),
    ]
    remark = "No time was stepped through at all."
    return Key(lambda rates, waiting: waits(rates, waiting)[0], remark, slips, cases=cases)
