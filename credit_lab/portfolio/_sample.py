"""Twenty companies and the ties between them. All of it is made up."""

from __future__ import annotations

from pathlib import Path

from ._links import Link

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
