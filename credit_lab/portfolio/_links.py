"""Who hurts whom: a contagion matrix from a list of links, and a sample book with its own."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from .. import _checks as check
from .._checks import Array
from ._reader.asking import did_you_mean

Link = tuple[str, str, float]

# Twenty companies and the ties between them. All of it is made up.
SAMPLE_FILE = Path(__file__).with_name("sample.csv")

_HURTS = {
    "Alder Bank": {"Birch Bank": 4, "Cedar Clearing": 6, "Maple Homes": 8, "Oak Offices": 8},
    "Birch Bank": {"Alder Bank": 4, "Cedar Clearing": 6, "Quince Stores": 8, "Rowan Foods": 8},
    "Cedar Clearing": {
        "Alder Bank": 20,
        "Birch Bank": 20,
        "Damson Insurance": 20,
        "Elm Leasing": 15,
        "Juniper Power": 15,
    },
    "Damson Insurance": {"Alder Bank": 4, "Linden Air": 6},
    "Elm Leasing": {"Fir Motors": 8, "Linden Air": 8},
    "Fir Motors": {"Gum Tyres": 10, "Hazel Parts": 10, "Ivy Steel": 6},
    "Ivy Steel": {"Hazel Parts": 4, "Nutmeg Cement": 3},
    "Juniper Power": {"Ivy Steel": 8, "Kapok Oil": 4, "Teak Telecom": 5},
    "Kapok Oil": {"Juniper Power": 3},
    "Maple Homes": {"Nutmeg Cement": 8, "Pine Timber": 8},
    "Oak Offices": {"Alder Bank": 3, "Nutmeg Cement": 5},
    "Quince Stores": {"Oak Offices": 4, "Rowan Foods": 6},
}


def contagion_matrix(
    names: Iterable[str], links: Iterable[Link], *, background: float = 0
) -> Array:
    """Build the matrix whose entry [i, j] is the jump in name i's intensity when j defaults.

    Parameters
    ----------
    names : list of str
        The pool's names, in its order.
    links : list of tuple
        Triples (the name that defaults, the name that is hurt, the relative jump). A jump of 1
        doubles an intensity.
    background : float
        The jump between every other pair.

    Returns
    -------
    ndarray
        A row and a column for each name, and zeros on the diagonal.

    Examples
    --------
    >>> contagion_matrix(["bank", "shop"], [("bank", "shop", 3)])
    array([[0., 0.],
           [3., 0.]])
    """
    listed = list(names)
    size = check.count("the number of names", len(listed), 1, check.MAX_MATRIX_NAMES)
    places = {name: place for place, name in enumerate(listed)}
    if len(places) < size:
        twice = next(name for place, name in enumerate(listed) if places[name] != place)
        raise ValueError(f"names must all differ, got {check.show(twice)} twice.")
    matrix = check.number("background", background, check.CONTAGION) * (1 - np.eye(size))
    for number, link in enumerate(links):
        if not check.is_list(link) or len(link) != 3 or link[0] == link[1]:
            wanted = "(a name, another name, a jump)"
            raise ValueError(f"links[{number}] must be {wanted}, got {check.show(link)}.")
        for name in link[:2]:
            if name not in places:
                hint = did_you_mean(name, listed)
                raise ValueError(f"links[{number}] has {check.show(name)}, not among names.{hint}")
        jump = check.number(f"the jump of links[{number}]", link[2], check.CONTAGION)
        matrix[places[link[1]], places[link[0]]] = jump
    return matrix


def sample_links() -> list[Link]:
    """List the made-up links of the sample, ready for `contagion_matrix`.

    Returns
    -------
    list of tuple
        Triples (the name that defaults, the name that is hurt, the relative jump).

    Examples
    --------
    >>> sample_links()[0]
    ('Alder Bank', 'Birch Bank', 4)
    """
    return [(source, hurt, jump) for source, row in _HURTS.items() for hurt, jump in row.items()]
