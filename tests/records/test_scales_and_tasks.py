"""Costs in thousands, services among overhauls, and the answers that are offered as likely."""

import polars as pl
import pytest

import twin
from tests.files import books
from tests.records.test_rounds import keeping
from tests.records.test_time import asked, failures, log, planned, renewals, row
from twin.records.reading import multiples


def costing(heading, cell):
    return f"Unit;Start;{heading}\nK-1;2024-01-01;{cell}\nK-1;2024-02-01;{cell}".encode()


HEADINGS = {
    1: "Cost|O&M cost, $|O&M $|R & M USD|Cost O&M|Cost PM $|Total EUR|Custo (R$)|Cost (miles driven)",
    1e3: "Kosten in T€|Kosten TEUR|Kosten (Tsd. €)|Coût k€|Cost kUSD|Cost $K|Cost £'000|Cost ($000s)|Cost'000"
    "|Kosten in 1.000 €|Cost x1000|Cost, thousands|Coste (miles de euros)"
    "|Custo (R$ mil)|Coût en milliers d'euros"
    "|Затраты, тыс.руб.|Затраты, т.р.|Вартість, тис. грн|費用(千円)|Cost, 10³ €",
    1e4: "费用（万元）",
    1e6: "Kosten Mio. €|Cost MM$|Cost, $ mn|Cost MEUR|Coste (millones)|Custo (R$ milhões)|Затраты, млн руб."
    "|費用(百万円)|Cost, 1,000,000 USD",
    1e9: "Kosten Mrd. €|Coste (miles de millones)",
}


@pytest.mark.parametrize("size", HEADINGS)
def test_the_multiples_of_cost_headings(size):
    found = {heading: multiples.of_money(heading).size for heading in HEADINGS[size].split("|")}
    assert found == dict.fromkeys(found, size)


def test_words_for_money_do_not_scale_other_quantities():
    assert [multiples.multiple_in(one) for one in ("Life (miles)", "Age, m", "Life (1000 h)")] == [1, 1, 1000]


@pytest.mark.parametrize(
    ("heading", "cell", "cost"),
    [("Kosten in T€", "1,5", 1500), ("Cost MEUR", "0,5", 5e5), ("Cost", "1,5 k€", 1500), ("Cost", "15", 15)],
)
def test_the_reading_says_when_costs_were_scaled(heading, cell, cost):
    records = twin.read_log(costing(heading, cell))
    assert records.rows["cost"].to_list() == [cost, cost]
    assert ("multiplied" in str(records.reading)) == (cost != 15)


@pytest.mark.parametrize(
    ("heading", "cell", "cost"),
    [("Cost M$", "40", 4e4), ("Cost M$", "0,04", 4e4), ("Cost MUSD", "40", 4e4), ("Cost, $ mil", "2", 2e6)],
)
def test_a_letter_for_thousands_or_millions_is_asked_about(heading, cell, cost):
    _, likely = asked(costing(heading, cell))
    assert likely.rows["cost"][0] == pytest.approx(cost)
    assert list(likely.answers["cost_scale"]) == [heading]


@pytest.mark.parametrize("size", ["many", 0, "nan"])
def test_a_bad_scale_is_refused(size):
    with pytest.raises(twin.InputError, match="--cost-scale"):
        twin.read_log(costing("Cost", "1"), cost_scale={"Cost": size})


OVERHAULS = planned(600, 96, 40000, first=29)
SERVICES = [row("K-1", day + 0.05, 5, "Planned", 900) for day in range(3, 1800, 30)]
"""Three of them begin about an hour after an overhaul ends."""


@pytest.mark.parametrize("types", [{}, {"Planned": "planned"}])
def test_a_service_just_after_an_overhaul_is_no_overhaul(types):
    assert renewals(twin.read_log(log(*failures(), *OVERHAULS, *SERVICES), types=types)) == 3


@pytest.mark.parametrize(
    ("heading", "great", "small", "tasks"),
    [
        ("JPNUM", "JP-1", "JP-2", {"JP-1": 3, "JP-2": 60}),
        ("DESCRIPTION", "Full service K-1", "K-1: round", {"Full service": 3, "round": 60}),
        ("DESCRIPTION", "Job", "Job", {"Planned": 63}),
    ],
)
def test_a_job_plan_or_a_description_names_the_tasks(heading, great, small, tasks):
    rows = [f"{one}," for one in failures()]
    rows += [f"{one},{name}" for own, name in ((OVERHAULS, great), (SERVICES, small)) for one in own]
    source = log(*rows).replace(b"Cost\n", f"Cost,{heading}\n".encode())
    records = twin.read_log(source)
    assert dict(records.rows["task"].drop_nulls().value_counts().rows()) == tasks
    assert renewals(records) == 3
    assert (heading in records.reading.unused) == (len(tasks) == 1)
    assert set(twin.read_log(source, ignore=heading).rows["task"]) == {None, "Planned"}


@pytest.mark.parametrize(
    ("work", "meaning", "renewing"), [(SERVICES, "minor", 0), (planned(300, 96, 40000), "planned", 6)]
)
def test_the_likely_type_of_short_frequent_work_is_minor(work, meaning, renewing):
    question, likely = asked(log(*failures(), *work).replace(b"Planned", b"Round"))
    assert question.choices[0].options == {"types": {"Round": meaning}}
    assert renewals(likely) == renewing


def test_so_it_is_where_only_the_cause_tells_of_planned_work():
    rows = [row("K-1", day, 3, "", 900, "Monthly PM") for day in range(0, 300, 30)]
    _, likely = asked(log(*rows, row("K-1", 17, 24, "", 9000, "Seal")), columns={"type": ""})
    assert likely.rows.filter(pl.col("minor")).height == 10


def test_routine_work_is_listed_with_its_makes_and_the_flag_that_overrules_it():
    rows = [*failures(), *planned(30, 2, 200, "Round")]
    rows = [f"{one.replace('K-1', unit)},{make}" for unit, make in ("Aa", "Bb") for one in rows]
    said = str(twin.read_log(log(*rows).replace(b"Cost\n", b"Cost,Model\n")).reading)
    assert all(words in said for words in ("'Round' on a", "'Round' on b", "--type Round=planned"))


def test_a_make_is_one_in_any_letter_case():
    rows = ["K-1,GPU,2024-01-01,standby", "K-2,gpu,2024-01-02,trip", "K-3,GPU,2024-01-03,trip"] * 2
    source = "\n".join(["Unit,Equipment,Start,Type", *rows]).encode()
    assert set(twin.read_log(source, where="Type=trip").units["equipment"]) == {"gpu"}
    assert "equipment" not in twin.read_log(source.replace(b"Equipment", b"UDF7")).columns


def test_the_fuller_later_sheet_is_the_likely_one():
    rows = [("K-1", f"{year}-03-14 08:00", f"{year}-03-14 12:00") for year in range(2010, 2021)]
    sheets = {"Old": rows[:6], "Latest": rows[-1:], "Stops": rows[:10]}
    content = books.xlsx(
        {name: books.placed([("Unit", "Start", "End"), *own]) for name, own in sheets.items()}
    )
    question, _ = asked(content)
    assert question.choices[0].label == "the sheet 'Stops', with 10 rows from 2010-03-14 to 2019-03-14"


def test_a_kept_scale_holds_only_for_its_heading():
    plant = keeping(cost_scale={"Cost M$": 1000})
    for heading, cost in (("Cost M$", 2000), ("Cost", 2)):
        assert twin.read_log(costing(heading, "2"), scenario=plant).rows["cost"][0] == cost
