"""Labelled values are matched by label, wherever they meet."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import assert_quotes_match, assert_within_noise

import credit_lab as cl

NAMES = ["Alder", "Birch", "Cedar"]
SHUFFLED = ["Cedar", "Alder", "Birch"]
TERMS = cl.Terms(maturity=5, per_year=4, rate=0.035)
VALUES = {
    "intensity": [0.05, 0.1, 0.2],
    "decay": [0, 1, 5],
    "loading": [0.1, 0.5, 0.9],
    "recovery": [0.1, 0.4, 0.8],
    "notionals": [5, 1, 2],
}
JUMPS = np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0]])


def spreads(values, jumps):
    model = cl.Model(
        names=NAMES,
        intensity=values["intensity"],
        decay=values["decay"],
        contagion=jumps,
        copula=cl.GaussianCopula(loading=values["loading"]),
    )
    both = {name: values[name] for name in ("recovery", "notionals")}
    contracts = [
        cl.KthToDefault(2, recovery=values["recovery"]),
        cl.Tranche(0.1, 0.5, **both),
        cl.Index(**both),
    ]
    return cl.price(model, contracts, TERMS, paths=256).spreads.tolist()


@pytest.mark.parametrize("form", [pd.Series, dict])
@pytest.mark.parametrize("labelled", [*([name] for name in VALUES), list(VALUES)], ids=str)
def test_the_order_of_labelled_values_does_not_matter(labelled, form):
    moved = {name: form(pd.Series(VALUES[name], NAMES)[SHUFFLED]) for name in labelled}
    assert spreads(VALUES | moved, JUMPS) == spreads(VALUES, JUMPS)


def test_a_matrix_is_aligned_on_both_sides():
    frame = pd.DataFrame(JUMPS, NAMES, NAMES).loc[SHUFFLED, NAMES[::-1]]
    assert spreads(VALUES, frame) == spreads(VALUES, JUMPS)


def test_a_default_index_goes_by_position():
    plain = {name: pd.Series(values) for name, values in VALUES.items()}
    assert spreads(plain, pd.DataFrame(JUMPS)) == spreads(VALUES, JUMPS)
    assert cl.Model(intensity=pd.Series([0.1, 0.2])).labels is None


def test_a_sorted_tables_row_numbers_line_up_with_each_other():
    table = pd.DataFrame(VALUES)
    model = cl.Model(
        intensity=table.sort_values("notionals")["intensity"], decay=table["decay"][::-1]
    )
    assert sorted(zip(model.intensity, model.decay, strict=True)) == [(0.05, 0), (0.1, 1), (0.2, 5)]


def test_labels_survive_a_copy_a_sweep_and_a_pickle():
    model = cl.Model(intensity=pd.Series(VALUES["intensity"], NAMES))
    swap = cl.KthToDefault(1, recovery=pd.Series(VALUES["recovery"], NAMES)[SHUFFLED])
    assert replace(model, contagion=2).labels == pickle.loads(pickle.dumps(model)).labels
    assert list(cl.simulate(model, 2).to_frame()) == NAMES
    by_position = cl.KthToDefault(1, recovery=VALUES["recovery"])
    swept = cl.sweep(model, [swap, by_position], paths=256, contagion=2, k=2)["spread"]
    assert swept[0] == swept[1]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"Alder": 0.1, "Birch": 0.1}, "no value for 'Cedar'"),
        ({"Alder": 0.1, "Birch": 0.1, "Cedar": 0.1, "Elm": 0.1}, "'Elm', unknown"),
        ({"Alder": 0.1, "Birch": 0.1, "Ceder": 0.1}, "'Ceder' meant to be 'Cedar'"),
        (pd.Series([0.1] * 4, [*NAMES, "Alder"]), "'Alder' more than once"),
    ],
)
def test_a_stray_label_is_named(given, message):
    for attempt in (
        lambda: cl.Model(names=NAMES, intensity=given),
        lambda: cl.Model(names=NAMES, copula=cl.GaussianCopula(loading=given)),
        lambda: cl.price(cl.Model(names=NAMES), cl.Tranche(0, 1, notionals=given)),
        lambda: cl.exact_price(cl.Model(names=NAMES), cl.KthToDefault(1, recovery=given)),
    ):
        with pytest.raises(ValueError, match=message):
            attempt()


def test_a_correlation_matrix_in_another_order():
    matrix = pd.DataFrame([[1, 0.1, 0.2], [0.1, 1, 0.9], [0.2, 0.9, 1]], SHUFFLED, SHUFFLED)
    model = cl.Model(
        intensity={"Alder": 0.05, "Birch": 0.05, "Cedar": 0.005},
        copula=cl.GaussianCopula.from_correlation(matrix),
    )
    quotes = cl.price(model, [cl.KthToDefault(k, recovery=0.4) for k in (1, 2)], TERMS)
    assert_quotes_match(quotes, [413.5e-4, 224.9e-4], 0.05e-4)


def test_an_index_with_a_recovery_a_name_adds_up_its_names():
    intensity, recovery, sizes = (
        np.array(VALUES[k]) for k in ("intensity", "recovery", "notionals")
    )
    alive = np.exp(-np.outer(intensity, np.append(0, TERMS.dates)))
    losses = -np.diff(alive) @ TERMS.discount(TERMS.dates - 0.125)
    annuities = 0.25 * (alive[:, 1:] @ TERMS.discount(TERMS.dates) + losses / 2)
    model = cl.Model(intensity=intensity, copula=cl.GaussianCopula(loading=0.5))
    index = cl.Index(recovery=recovery, notionals=sizes)
    truth, quote = (
        sizes @ ((1 - recovery) * losses) / (sizes @ annuities),
        cl.price(model, index, TERMS),
    )
    assert_within_noise(quote.spread, truth, quote.stderr, dof=15)
    assert cl.exact_price(model, index, TERMS).spread == pytest.approx(truth, rel=1e-8)


TABLE = pd.DataFrame(VALUES | {"name": NAMES, "spread": [0.02, 0.04, 0.07]})
SORTED = TABLE.sort_values("notionals")
ARGUMENTS = list(VALUES)


def figures(tables, names=None):
    """Run every call in which per-name inputs meet, each input from the table given for it."""
    column = {name: tables.get(name, TABLE)[name] for name in TABLE}
    copula = cl.GaussianCopula(loading=column["loading"])
    model = cl.Model(names=names, intensity=column["intensity"], copula=copula)
    book = {name: column[name] for name in ("recovery", "notionals")}
    contracts = [cl.Tranche(0.1, 0.5, **book), cl.Index(**book)]
    matched = cl.match_spreads(model, column["spread"], TERMS, recovery=book["recovery"])
    own = cl.name_spreads(model, TERMS, recovery=book["recovery"])
    inputs = {"probability": column["intensity"], "correlation": column["loading"], **book}
    return [
        *cl.exact_price(model, contracts, TERMS).spreads,
        *cl.exact_price(replace(model, decay=column["decay"]), contracts, TERMS).spreads,
        *cl.exact_price(matched, contracts, TERMS).spreads,
        *sorted(own.spreads),
        cl.loss_distribution(model, 1, **book).mean,
        cl.large_pool_loss(0.99, **inputs),
    ]


@pytest.fixture(scope="module")
def unsorted_figures():
    return figures({name: {name: TABLE[name].tolist()} for name in TABLE})


@pytest.mark.parametrize("names", [None, NAMES, TABLE["name"]], ids=["none", "list", "column"])
@pytest.mark.parametrize("moved", [*ARGUMENTS, "spread"])
def test_a_sorted_column_is_lined_up_with_unsorted_ones(moved, names, unsorted_figures):
    assert figures({moved: SORTED}, names) == pytest.approx(unsorted_figures, rel=1e-6)


def test_the_mean_loss_of_a_sorted_and_an_unsorted_column():
    table = pd.DataFrame({"a": [0.3, 0.01, 0.1], "N": [10, 500, 100]})
    for first, second in [(table.sort_values("a"), table), (table, table.sort_values("a"))]:
        losses = cl.loss_distribution(cl.Model(intensity=first.a), 1, notionals=second.N)
        assert losses.mean == pytest.approx(-np.expm1(-table.a) @ table.N)


@pytest.mark.parametrize("form", ["series", "curve", "matrix", "correlation"])
def test_a_default_index_is_remembered_in_every_form(form):
    def model(wrap):
        correlation = wrap([[1, 0.1, 0.2], [0.1, 1, 0.9], [0.2, 0.9, 1]])
        arguments = {
            "series": {"intensity": wrap(VALUES["intensity"])},
            "curve": {"intensity": cl.Curve([1], wrap([[0.1, 0.2], [0.3, 0], [0, 0.5]]))},
            "matrix": {"contagion": wrap(JUMPS)},
            "correlation": {"copula": cl.GaussianCopula.from_correlation(correlation)},
        }
        return cl.Model(**({"intensity": 0.1} | arguments[form]))

    def spreads(model, notionals):
        tranche = cl.Tranche(0.1, 0.5, notionals=notionals)
        return [
            cl.price(model, tranche, paths=64).spread,
            cl.price(cl.simulate(model, 64), tranche).spread,
            cl.sweep(model, tranche, paths=64, rate=0.01)["spread"].item(),
        ]

    indexed = model(lambda values: pd.DataFrame(values).squeeze())
    copy = pickle.loads(pickle.dumps(replace(indexed, decay=0)))
    assert copy.labels is None and copy == model(np.array)
    assert spreads(copy, SORTED["notionals"]) == spreads(model(np.array), VALUES["notionals"])


def test_an_array_still_goes_by_position_beside_a_sorted_column():
    truth = -np.expm1(-TABLE["intensity"]) @ TABLE["notionals"]
    intensity, notionals = SORTED["intensity"], SORTED["notionals"]
    for model, sizes in [
        (cl.Model(intensity=intensity.to_numpy()), notionals),
        (cl.Model(intensity=intensity), notionals.to_numpy()),
        (cl.Model(names=list(SORTED["name"]), intensity=intensity.to_numpy()), notionals),
        (replace(cl.Model(intensity=TABLE["intensity"]), intensity=intensity), list(notionals)),
    ]:
        assert cl.loss_distribution(model, 1, notionals=sizes).mean == pytest.approx(truth)


def test_a_column_of_names_is_lined_up_with_its_table():
    model = cl.Model(names=TABLE["name"], intensity=SORTED["intensity"])
    assert model.intensity.tolist() == VALUES["intensity"]
    by_name = dict(zip(SORTED["name"][::-1], SORTED["recovery"][::-1], strict=True))
    mixed = cl.Index(recovery=by_name, notionals=SORTED["notionals"])
    plain = cl.Index(recovery=VALUES["recovery"], notionals=VALUES["notionals"])
    assert cl.exact_price(model, mixed).spread == cl.exact_price(model, plain).spread


def test_numbers_that_are_names_are_not_taken_for_rows():
    table = TABLE.assign(name=[2, 0, 1])
    for names in (table["name"], [2, 0, 1]):
        model = cl.Model(names=names, intensity=table["intensity"])
        assert model.intensity.tolist() == VALUES["intensity"]
    by_number = pd.Series([0.1, 0.2], [12, 11])
    assert cl.Model(names=[11, 12], intensity=by_number).intensity.tolist() == [0.2, 0.1]


def test_indexes_that_cannot_be_matched_are_refused_or_remarked_on():
    by_name = cl.Model(intensity=TABLE.set_index("name")["intensity"])
    with pytest.raises(ValueError, match="indexed by 1, 2, 0, but the names by 'Alder'"):
        cl.loss_distribution(by_name, 1, notionals=SORTED["notionals"])
    with pytest.warns(UserWarning, match="order is taken to be the same"):
        cl.loss_distribution(by_name, 1, notionals=TABLE["notionals"])
    twice = pd.concat([TABLE, TABLE])
    assert cl.Model(intensity=twice["intensity"], decay=twice["decay"]).labels is None
    with pytest.raises(ValueError, match="more than once"):
        cl.Model(intensity=twice["intensity"], decay=twice["decay"].sort_values())
    with pytest.raises(ValueError, match="Give both sides the names"):
        cl.Model(contagion=pd.DataFrame(JUMPS, columns=NAMES).iloc[[2, 0, 1]])


def test_a_portfolios_sorted_column_is_lined_up_by_its_rows():
    pool = cl.read_portfolio(TABLE[["name", "intensity", "loading"]])
    copula = cl.GaussianCopula(loading=pool["loading"].sort_values(ascending=False))
    model = cl.Model(intensity=pool["intensity"], copula=copula)
    assert model.copula.loading.tolist() == VALUES["loading"]


QUOTED = pd.DataFrame({"tenor": [5, 1], "spread": [0.012, 0.006]})


@pytest.mark.parametrize(
    ("tenors", "spreads"),
    [
        ([1, 5], pd.Series({5: 0.012, 1: 0.006})),
        ([1, 5], {"5Y": 0.012, "12M": 0.006}),
        ([1, 5], QUOTED.set_index("tenor")["spread"]),
        ([1, 5], pd.DataFrame({"CDS 5 years": [0.012], "CDS 1 year": [0.006]})),
        ([1, 5], QUOTED.sort_values("tenor")["spread"]),
        (QUOTED["tenor"].sort_values(), QUOTED["spread"]),
        ([1, 5], pd.Series({"short": 0.006, "long": 0.012})),
    ],
)
def test_spreads_are_lined_up_with_their_tenors(tenors, spreads):
    levels = cl.IntensityCurve.from_spreads(tenors, spreads).levels
    assert levels.ravel() == pytest.approx([0.0099, 0.0228], abs=5e-5)


def test_other_tenors_than_those_given_are_refused_or_remarked_on():
    for spreads in ({"1Y": 0.006, "3Y": 0.012}, pd.Series({3: 0.012, 1: 0.006})):
        with pytest.raises(ValueError, match=r"but the tenors are 1.*, 5.* years"):
            cl.IntensityCurve.from_spreads([1, 5], spreads)
    with pytest.warns(UserWarning, match="taken to be the same"):
        cl.IntensityCurve.from_spreads([1, 5], pd.Series({12: 0.006, 60: 0.012}))
