"""Files that invite a wrong guess. Each is read rightly or met with a question."""

from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import pytest

import credit_lab as cl
from credit_lab.portfolio import UnclearFile, read_spread_curves

CASES = Path(__file__).with_name("cases")


def read(text, **options):
    return cl.read_portfolio(text.replace("|", "\n").encode(), **options)


def doubt(text, **options):
    with pytest.raises(UnclearFile) as refusal:
        read(text, **options)
    return refusal.value


def test_an_amount_is_preferred_to_the_weight_rounded_from_it():
    pool = cl.read_portfolio(CASES / "weight-beats-market-value.csv")
    assert pool["notional"].tolist() == [100_000_000, 15_000, 5_000]
    assert "'Weight (%)'" in repr(pool)


@pytest.mark.parametrize(
    ("columns", "sizes"),
    [
        ("Weight,Market value|A,60,0.33,10|B,90,0.67,20", [10, 20]),
        ("Weight,Exposure|A,60,33%,10|B,90,67%,20", [10, 20]),
        ("Weight,Par|A,60,100,10|B,90,0,5", [10, 5]),
        ("Weight,Par,Market value|A,60,0.33,,10|B,90,0.67,20,20", [10, 20]),
        ("Weight,Par|A,60,0.33,10|B,90,0.67,20|Total,150,1,", [10, 20]),
        ("Weight,Par|A,60,0.9,10|B,90,0.1,20", [0.9, 0.1]),  # weights of their own
    ],
)
def test_weights_beside_amounts(columns, sizes):
    assert read(f"Name,Spread,{columns}")["notional"].tolist() == sizes


def test_one_names_curve():
    file = CASES / "one-name-curve.csv"
    assert cl.read_portfolio(file)["intensity"].tolist() == pytest.approx([0.03])
    (curve,) = read_spread_curves(file).to_dict("records")
    assert curve == pytest.approx({1: 0.012, 3: 0.015, 5: 0.018})


@pytest.mark.parametrize(
    ("text", "intensity"),
    [
        ("Tenor,Spread|3Y,150|5Y,180", 0.03),
        ("Year,Spread (%),Recovery|3,15,0.5|5,25,0.5", 0.5),
        ("Maturity,Hazard rate,DF|1,0.02,0.99|5,0.04,0.9", 0.04),
    ],
)
def test_a_heading_is_not_a_company(text, intensity):
    assert read(text)["intensity"].tolist() == pytest.approx([intensity])


@pytest.mark.parametrize(
    "text",
    [
        "Date,1Y,5Y|2024-06-03,100,150|2024-06-04,110,180",
        "Tenor,Bid,Ask|1,100,110|5,150,160",
        "Tenor,Par CDS spread,Forward hazard|1,120,0.02|5,180,0.039",
    ],
)
def test_one_names_figures_do_not_pass_for_several_names(text):
    answer = next(iter(doubt(text).answers.values()))
    dated = {"where": {"Date": "2024-06-04"}} if "Date" in text else {}
    assert len(read(text, **(answer | dated))) == 1


def test_a_ticker_may_look_like_a_heading():
    assert read("Tenor,EDF,RR,3M|3Y,4,9,9|5Y,60,180,40")["name"].tolist() == ["EDF", "RR", "3M"]


def test_one_names_history_gets_a_question():
    answers = doubt("Date,Spread,Recovery|2024-06-03,150,0.4|2024-06-04,180,0.4").answers
    assert next(iter(answers.values())) == {"where": {"Date": "2024-06-04"}}


@pytest.mark.parametrize("turn", [False, True])
def test_a_history_is_read_at_its_latest_date(turn):
    file = CASES / "spreads-by-date.csv"
    if turn:
        file = pd.read_csv(file, index_col=0).T.rename_axis("Name")
    pool = cl.read_portfolio(file)
    assert pool["name"].tolist() == ["ALDER", "BIRCH", "CEDAR"] and "2024-06-04" in repr(pool)
    assert pool["intensity"].tolist() == pytest.approx([0.025833, 0.019667, 0.010333], abs=5e-7)
    for day in "2024-06-03", date(2024, 6, 3), pd.Timestamp("2024-06-03"):
        earlier = cl.read_portfolio(file, where={"Date": day})
        assert earlier["intensity"].tolist() == pytest.approx([0.025, 0.02, 0.01])
    with pytest.raises(ValueError, match="must be among '2024-06-03', '2024-06-04'"):
        cl.read_portfolio(file, where={"Date": "2024-06-05"})


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d",
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%Y",
        "%d-%b-%y",
        "%Y%m%d",
        '"%b %d, %Y"',
        "%d %B %Y",
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_latest_date_is_found_however_it_is_written(form, order):
    rows = [f"{date(2023, 11, 1) + timedelta(day):{form}},{100 + day},60" for day in range(81)]
    assert read("|".join(["Date,A,B", *rows[::order]]))["intensity"][0] == pytest.approx(0.03)


def test_a_history_need_not_start_in_the_first_column():
    assert read(",Date,A,B|,2024-06-03,150,60")["name"].tolist() == ["A", "B"]


def test_dates_that_could_be_read_either_way_get_a_question():
    assert len(doubt("Date,A,B|01/02/2024,150,60|02/01/2024,180,60").answers) == 2


def test_a_date_that_comes_twice_is_refused():
    assert not doubt("Date,Tenor,A,B|2024-06-04,3Y,100,90|2024-06-04,5Y,155,118").answers


def test_figures_by_date_that_may_be_anything_get_a_question():
    assert "spreads, or something else" in str(doubt("Date,A,B|2024-06-03,0.01,0.02"))


@pytest.mark.parametrize("copies", [1, 2500])
def test_what_tells_a_names_rows_apart_is_offered(copies):
    header, *rows = (CASES / "two-seniorities.csv").read_text(encoding="utf-8").splitlines()
    rows = [row.replace("Alder", f"N{number}") for number in range(copies) for row in rows]
    offered = list(doubt("|".join([header, *rows])).answers.values())
    assert offered == [{"where": {"seniority": tier}} for tier in ("Senior", "Subordinated")]


def test_two_columns_may_be_needed_to_tell_the_rows_apart():
    text = "Name,Tier,Ccy,Spread|A,Snr,EUR,60|A,Snr,USD,66|A,Sub,EUR,120|A,Sub,USD,130"
    assert "where={'Tier': 'Snr', 'Ccy': 'EUR'}" in str(doubt(text))


def test_a_heading_may_say_whose_risk_it_is():
    pool = cl.read_portfolio(CASES / "sovereigns.csv")
    assert pool["intensity"].tolist() == pytest.approx([0.01, 0.07])
    assert read("Issuer name,Issuer spread|A,120")["intensity"].item() == pytest.approx(0.02)
    rated = cl.read_portfolio(CASES / "sovereigns.csv", ratings={"Aa2": 0, "B1": 0})
    assert not rated["intensity"].any()


def test_another_partys_spread_is_only_offered():
    answers = doubt("Company,Rating,Sovereign CDS|Alder,BB,120").answers
    assert next(iter(answers.values())) == {"columns": {"spread": "Sovereign CDS"}}


def test_banks_are_named():
    assert cl.read_portfolio(CASES / "bank-name.csv")["name"].tolist() == [
        "Alder Bank",
        "Birch Bank",
    ]
    assert read("Country,Institution,PD|UK,A,0.01|UK,B,0.02")["name"].tolist() == ["A", "B"]
    assert len(read("Loan ID,Bank name,PD,EAD|1,Lender,0.01,5|2,Lender,0.02,5")) == 2


@pytest.mark.parametrize(
    "text",
    [
        "Bank Name,City,Cert,Closing Date,Fund|A,X,123,4-Mar-11,10536|B,Y,57053,1-May-23,10540",
        "Name,Reg. no.,Failed|A,12,2011-03-04|B,57,2023-05-01",
        "Date,Open,Close|2024-06-03,100,150|2024-06-04,110,180",
        "Bank,Assets|A,209000|B,110400",
        "Bank,Charter,Failed|A,273,26-Apr-24|B,875,3-Nov-23",
        "Closing date,Bank,Charter|26-Apr-24,A,273|3-Nov-23,B,875",
    ],
)
def test_no_serial_number_or_sum_is_offered_as_a_spread(text):
    assert doubt(text).answers == {}


@pytest.mark.parametrize("rating", ["SD", "D", "RD", "Default"])
@pytest.mark.parametrize("ratings", [None, {"BB": 0.01}])
def test_a_name_in_default_is_given_no_example_probability(rating, ratings):
    refusal = doubt(f"Name,Rating|A,BB|B,{rating}", ratings=ratings)
    assert "already in default" in refusal.problem
    assert [answer["skip"] for answer in refusal.answers.values()] == [[3]]


def test_a_scale_of_ones_own_may_use_any_letter():
    assert len(read("Name,Grade|A,D|B,NR", ratings={"D": 0.05, "NR": 0.02})) == 2
    assert "'NR' is no rating" in doubt("Name,Rating|A,BB|B,NR").problem


@pytest.mark.parametrize("path", ["data\new_book.csv", "data\trades.xlsx", Path("my\book")])
def test_a_backslash_in_a_path_is_named(path):
    with pytest.raises(ValueError, match="backslash"):
        cl.read_portfolio(path)


def test_text_in_place_of_a_path_is_named():
    with pytest.raises(ValueError, match="StringIO"):
        cl.read_portfolio("name,pd\nA,0.01")
