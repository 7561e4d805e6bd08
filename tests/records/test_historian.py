import pytest

import twin
from tests.support import machine, mean, scenario, shared_data

# Hourly from midnight. A runs, stops at 2, restarts at 5; B has no reading at 1, 2 and from 6.
SPEEDS = {
    "A": [7000, 7100, 0, "Bad", 0, 6900, 7000, 7000, 7000],
    "B": [6000, "Comm Fail", "", 6000, 10, 0, "Bad", "Bad", "Bad"],
}
WIDE = "Time,Speed A,Speed B,Pressure\n" + "\n".join(
    f"2025-03-01 0{hour}:00,{a},{b},55" for hour, (a, b) in enumerate(zip(*SPEEDS.values(), strict=True))
)
LONG = "Tag,Timestamp,Value\n" + "\n".join(
    f"Speed {unit},2025-03-01 0{hour}:00,{speed}"
    for unit in SPEEDS
    for hour, speed in enumerate(SPEEDS[unit])
)
COLUMNS = ("unit", "state", "running_hours", "standby_hours", "unknown_hours", "start_count", "stops")


@pytest.mark.parametrize("text", [WIDE, LONG])
@pytest.mark.parametrize(
    "running",
    ["Speed *>5000", ["A: Speed A>5000", "B=speed b >= 5000"], {"A": "Speed A>5000", "B": "Speed B>5000"}],
)
def test_hours_starts_and_the_present_state(text, running):
    result = twin.fit(twin.read_log(text.encode(), running=running))
    assert result["units"].select(COLUMNS).rows() == [
        ("A", "running", 5, 2, 1, 1, 1),
        ("B", "unknown", 2, 2, 4, 0, 1),
    ]
    assert "failures" not in result.metrics["metric"]
    assert mean(result, "A", "availability_factor") is None
    assert mean(result, "all", "units_running_2") == 1 / 8


def test_a_log_gives_the_reasons():
    log = b"unit,start,end,type\na,2025-03-01 01:40,2025-03-01 02:30,trip"
    result = twin.fit(twin.read_log(log, historian=WIDE.encode(), running="Speed *>5000"), by="unit")
    figures = [
        mean(result, "a", name)
        for name in ("failures", "running_hours", "forced_outage_hours", "standby_hours")
    ]
    assert figures == pytest.approx([1, 4 + 2 / 3, 5 / 6, 1.5])
    assert mean(result, "B", "failures") == 0
    assert "taken from the historian" in " ".join(result.notes)


def test_a_forecast_starts_from_the_historians_state():
    unit = machine(100, count=2, tags=["A", "B"])
    plant = scenario(horizon="1 yr", equipment={"g": unit}, blocks={"s": {"of": ["g"], "standby": "cold"}})
    records = twin.read_log(WIDE.encode(), running="Speed *>5000")
    states = twin.from_log(plant, records, since="2025-03-01", at="2025-03-01 05:30").unit_states
    assert [(state.status, state.age_of("trip")) for state in states.values()] == [
        ("running", 2.5),
        ("standby", 2),
    ]


def test_words_and_missing_readings():
    hours = [*range(10), *range(20, 30)]
    states = ["Run"] * 5 + ["I/O Timeout"] + ["Run"] * 9 + ["Stop"] * 5
    rows = (
        f"2025-03-{1 + hour // 24:02} {hour % 24:02}:00,{state}"
        for hour, state in zip(hours, states, strict=True)
    )
    result = twin.fit(
        twin.read_log(("time,K1.state\n" + "\n".join(rows)).encode(), running="K1: K1.state=Run")
    )
    assert result["units"].select(COLUMNS).row(0) == ("K1", "standby", 14, 4, 11, 0, 1)


@pytest.mark.parametrize(
    ("running", "words"),
    [
        (None, "--running"),
        ("Sped A>1", "did you mean 'Speed A'"),
        ("Speed A", "write it as"),
        ("Speed A>fast", "number"),
    ],
)
def test_a_missing_or_mistyped_rule_is_named(running, words):
    with pytest.raises(twin.InputError, match=words):
        twin.read_log(WIDE.encode(), running=running)


def test_a_real_export():
    path = shared_data("historian/five_units_12h.csv")
    result = twin.fit(twin.read_log(path, running="UTGCA_1231_SE_02_S_*>5000"))
    # The source counts rows, and gives whole per cents; the last of its 1,421 rows has no length here.
    assert result["units"]["service_factor"].to_list() == pytest.approx(
        [0.66, 0.62, 0.54, 0.4, 0.63], abs=0.005 + 1 / 1420
    )
    assert result["units"]["stops"].to_list() == [12, 13, 19, 16, 16]
    assert mean(result, "all", "units_running_3") == pytest.approx(1182 / 1421, abs=1 / 1420)


@pytest.mark.parametrize(
    "text",
    [
        "Time,K.SPD,K.SPD.Quality\n{0},7000,Good\n{1},0,Bad\n{2},7000,Good\n{3},7000,Good",
        "Tag,Time,Value,Status\nK.SPD,{0},7000,0\nK.SPD,{1},0,307\nK.SPD,{2},7000,0\nK.SPD,{3},7000,0",
        "Time,K.SPD\n{0},7000\n{1},-9999\n{2},7000\n{3},7000",
        "Time,Flow,Time,K.SPD\n{0},1,{0},7000\n{3},1,{1},Bad\n,,{2},7000",
    ],
)
def test_a_bad_reading_is_no_stop(text):
    times = (f"2025-03-01 0{hour}:00" for hour in range(4))
    result = twin.fit(twin.read_log(text.format(*times).encode(), running="*.SPD>5000"))
    assert result["units"].select("running_hours", "unknown_hours", "stops").row(0) == (2, 1, 0)
