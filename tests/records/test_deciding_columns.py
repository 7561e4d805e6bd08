"""Costs, causes, makes and type words are used or asked about, whatever their headings."""

import pytest

import twin
from tests.support import PLANTS, mean
from twin.files.rounds import one_round
from twin.records.reading.log import LogFile

TWELVE = range(12)


def log(**columns):
    """Twelve failures on three units, with these columns too. A single value stands in every row."""
    days = [f"2024-{n + 1:02}-0{n % 5 + 1}" for n in TWELVE]
    usual = {"Unit": [f"K-{n % 3}" for n in TWELVE], "Start": days, "End": [f"{day} 09:00" for day in days]}
    columns = usual | {"Type": "failure"} | columns
    cells = [one if isinstance(one, list) else [one] * 12 for one in columns.values()]
    return "\n".join("\t".join(map(str, row)) for row in [columns, *zip(*cells, strict=True)]).encode()


def likely(content):
    read = one_round(LogFile(content).read, {})
    return read.taking_the_answers(), len(read.questions)


@pytest.mark.parametrize(
    ("columns", "questions"),
    [
        ({"ACTLABCOST": 200, "ACTMATCOST": 1000, "ACTTOTALCOST": 1200, "ESTMATCOST": 70, "WONUM": 4411}, 0),
        ({"Labour cost": 600, "Material cost": 600, "Cost centre": 4100}, 0),
        ({"Labour cost": 200, "Parts cost": 1000, "Sum": 1200}, 0),
        ({"Total act.costs": "1,200", "TotalPlnndCosts": 900}, 0),
        ({"Actual cost": 0, "Estimated cost": 1200}, 0),
        ({"Repair cost": "1200 EUR", "Downtime cost": 9000, "Lost production (EUR)": 9000}, 0),
        ({"Cost, kEUR": 1.2, "Cost, USD": 1320}, 0),
        ({"Cost": 1200, "Labour cost": 200, "Pressure": 75}, 0),
        ({"Custo de material (R$)": 1000, "Custo de mão de obra (R$)": 200}, 0),
        ({"Coût main d'œuvre": 200, "Coût pièces": 1000}, 0),
        ({"Затраты, тыс. руб.": "1,2"}, 0),
        ({"Booked": 1200}, 1),
        ({"Own": 200, "Bought": 1000, "Both": 1200}, 1),
        ({"Labour cost": 200, "Contractor": 1000}, 1),
        ({"Repair cost": 1000, "Crane cost": 200}, 1),
        ({"Total cost": 50, "Labour cost": 200, "Parts cost": 1000}, 1),
    ],
)
def test_the_bill_is_counted_once_and_whole(columns, questions):
    records, asked = likely(log(**columns))
    assert (set(records.rows["cost"]), asked) == ({1200}, questions)


def test_several_costs_can_be_named_and_are_kept_with_the_plant():
    content = log(Own=200, Bought=1000, Other=50)
    records = twin.read_log(content, columns={"cost": "own + Bought"})
    plant = twin.load(PLANTS / "three-units.yaml", set={"log": records.answers})
    assert set(twin.read_log(content, scenario=plant).rows["cost"]) == {1200}


@pytest.mark.parametrize(
    "columns",
    [
        {"Order": [4000100 + 7 * n for n in TWELVE], "Year": 2024, "Discharge pressure": 75},
        {"Reading": [9000 + 700 * n for n in TWELVE], "Out": 540},
        {"Shift": ["A", "B"] * 6, "Urgency": ["high", "low"] * 6, "Area": ["N1", "N1", "S2"] * 4},
        {"Lost capacity": [16, 16, 12.5] * 4},
    ],
)
def test_what_decides_nothing_is_not_asked_about(columns):
    assert twin.read_log(log(**columns)).reading.unused == list(columns)


@pytest.mark.parametrize(
    ("columns", "role", "questions"),
    [
        ({"FAILURECODE": "GT", "PROBLEMCODE": ["A1", "B2"] * 6}, "mode", 0),
        ({"Code 2": ["A1", "B2"] * 6}, "mode", 1),
        ({"System": ["Seal", "Sensor"] * 6}, "mode", 1),
        ({"Description": ["Seal leak", "Sensor"] * 6}, "mode", 1),
        ({"Type": ["Seal", "Sensor"] * 6}, "mode", 1),
        ({"Hersteller": ["Alpha", "Alpha", "Beta"] * 4}, "equipment", 0),
        ({"Family": ["Alpha", "Alpha", "Beta"] * 4}, "equipment", 1),
        ({"Type": ["Alpha", "Alpha", "Beta"] * 4}, "equipment", 1),
    ],
)
def test_a_cause_or_a_make_is_found(columns, role, questions):
    records, asked = likely(log(**columns))
    assert (records.columns[role], asked) == (list(columns)[-1], questions)


@pytest.mark.parametrize(
    ("headings", "words"),
    [
        ("ASSETNUM,ACTSTART,ACTFINISH,WORKTYPE,PROBLEMCODE,ACTTOTALCOST,STATUS", "EM,PM,COMP,CAN"),
        ("EQUNR,AUSVN,AUSBS,AUART,FECOD,GKSTI,STTXT", "PM01,PM02,TECO CNF,DLFL"),
        ("Equipo,Fecha inicio,Fecha fin,Tipo,Causa,Costo,Estado", "No programada,Programada,Cerrada,Anulada"),
        ("Equipamento,Início,Término,Tipo,Causa,Custo,Situação", "Corretiva,Preventiva,Concluída,Cancelada"),
        ("Anlage,Beginn,Ende,Auftragsart,Ursache,Istkosten,Status", "Stoerung,Wartung,Erledigt,Storniert"),
        ("Equipement,Début,Fin,Nature,Motif,Coût total,Statut", "Panne,Préventif,Clôturé,Annulé"),
        ("Агрегат,Начало,Окончание,Вид ремонта,Узел,Стоимость,Статус", "Внеплановый,Плановый,Закрыт,Отменён"),
    ],
)
def test_other_systems_and_languages(headings, words):
    failure, planned, done, void = words.split(",")
    rows = [(failure, done), (planned, done), (failure, void)]
    lines = [f"K-1,2024-0{n}-01,2024-0{n}-02,{a},x,900,{b}" for n, (a, b) in enumerate(rows, 1)]
    records = twin.read_log("\n".join([headings, *lines]).encode())
    assert list(records.columns) == ["unit", "start", "end", "type", "mode", "cost", "status"]
    assert records.reading.rows == {"failure": 1, "planned": 1, "set_aside": 1}


def test_unknown_words_are_weighed_against_the_failures():
    types = ["PM"] * 60 + ["CM", "ZX"]
    lines = [f"K-{n},2024-01-01,{word}" for n, word in enumerate(types)]
    with pytest.raises(twin.InputError, match=r"Likely: 'ZX' is a failure"):
        twin.read_log("\n".join(["unit,start,type", *lines]).encode())


@pytest.mark.parametrize(("heading", "questions"), [("id", 0), ("sys", 1)])
def test_an_id_that_repeats_makes_events(heading, questions):
    records, asked = likely(f"{heading},time,status\n1,190,1\n1,500,0\n2,60,1\n2,310,1\n2,400,0".encode())
    assert (records.kind, asked, mean(twin.fit(records), "all", "mtbf")) == ("events", questions, 300)


@pytest.mark.parametrize(
    ("heading", "cell", "role"),
    [
        ("Parts cost", "#REF!", "cost"),
        ("Parts cost", "tbd", "cost"),
        ("Cause", "#N/A", "mode"),
        ("Hour meter", 99999, "running_hours"),
    ],
)
def test_a_bad_optional_cell_costs_only_itself(heading, cell, role):
    columns = {"Labour cost": 200, heading: [cell if n == 4 else 1000 + 100 * n for n in TWELVE]}
    records = twin.read_log(log(**columns))
    assert records.rows[role].is_null().to_list() == [n == 4 for n in TWELVE]
    assert records.remarks.frame()["row"].to_list() == [6]


def test_with_no_rating_a_units_greatest_loss_is_a_full_outage():
    records, asked = likely(log(**{"Lost MW": [16] * 9 + [4] * 3}))
    assert (records.reading.rows, asked) == ({"failure": 9, "partial": 3}, 1)


def test_a_stop_register_is_read_whole_with_no_question():
    assert twin.read_log(PLANTS / "stop-register.xlsx").reading.unused == ["WO no.", "Remarks"]
