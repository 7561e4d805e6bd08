import pytest

import twin
from tests.support import PLANTS, machine, problems, scenario
from twin.scenario.values import quantities

PLAIN = (PLANTS / "three-plus-one.yaml").read_text()


def refusal(text):
    with pytest.raises(twin.InputError) as caught:
        twin.loads(text, name="p.yaml")
    return caught.value


@pytest.mark.parametrize(
    ("text", "dimension", "size"),
    [
        ("70h", quantities.TIME, 70),
        ("2 wk", quantities.TIME, 336),
        ("1.5e1 Years", quantities.TIME, 131_400),
        ("8760 /yr", quantities.RATE, 1),
        ("876 /100km/yr", quantities.RATE_PER_LENGTH, 0.001),
        ("8 %", quantities.SHARE, 0.08),
    ],
)
def test_quantities(text, dimension, size):
    assert quantities.measure(text, dimension) == pytest.approx(size)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (70, "no unit"),
        ("70 km", "not a duration"),
        ("1,5 h", "decimal point"),
        ("7 hourz", "did you mean 'hour"),
        ("1e999 h", "large"),
    ],
)
def test_bad_quantities(text, words):
    with pytest.raises(ValueError, match=words):
        quantities.measure(text, quantities.TIME)


def test_every_problem_comes_at_once_with_its_line_and_the_nearest_name():
    text = (
        PLAIN.replace("horizon: 20 yr", "horizon: 20")
        .replace("crew: mechanics", "crew: mechanic")
        .replace("repair:", "repiar:")
        .replace("need: 3", "need: 5")
    )
    assert [(p.line, p.key, p.message) for p in refusal(text).problems] == [
        (4, "horizon", "20 has no unit; give a duration, such as '70 h'"),
        (15, "equipment.gpu.failures.trip.repiar", "unknown key 'repiar'; did you mean 'repair'?"),
        (16, "equipment.gpu.failures.trip.crew", "unknown crew 'mechanic'; did you mean 'mechanics'?"),
        (18, "blocks.shop.need", "is 5, but the block has only 4 members"),
    ]


@pytest.mark.parametrize(
    ("blocks", "words"),
    [
        ({"a": {"of": ["g"]}, "b": {"of": ["g-1"]}}, "already a member"),
        ({"a": {"of": ["b"]}, "b": {"of": ["a"]}}, "contains itself"),
        ({"a": {"of": ["g"], "powered_by": "a"}}, "depend on itself"),
        ({"a": {"of": ["b"], "powered_by": "b"}, "b": {"of": ["g"]}}, "depend on itself"),
        ({"a": {"of": ["g-1"]}, "b": {"of": ["g-2"]}}, "name the headline block"),
        ({"a": {"series": ["g"], "need": 2}}, "no meaning"),
        ({"a": {"of": ["g"], "stages": 2}}, "multiple"),
        ({"a": {"of": ["g"], "standby": "cool"}}, "'cold'"),
        ({"g-1": {"of": ["g"]}}, "already used"),
        ({"a": {"of": []}}, "is empty"),
    ],
)
def test_unsound_blocks(blocks, words):
    assert words in problems(horizon="1 yr", equipment={"g": machine(100, count=2)}, blocks=blocks)


@pytest.mark.parametrize(
    ("equipment", "words"),
    [
        (machine({"law": "weibul", "shape": 2}), "did you mean 'weibull'"),
        (machine({"law": "exponential", "rate": "2 /100km/yr"}), "'length'"),
        (machine("0 h"), "above zero"),
        (machine(100, -1), "zero or more"),
        (machine(100, count=True), "not a number"),
        (machine(100, count=20_001), "20,000 units"),
        (machine("0.01 s", 0), "events a replication"),
        (machine(100, mode={"restores": 0}), "never run again"),
        (machine(100, mode={"cost": "nan"}), "finite"),
    ],
)
def test_unsound_equipment(equipment, words):
    assert words in problems(horizon="1 yr", equipment={"g": equipment})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN + "horizon: 1 yr\n", "p.yaml:20: horizon: is given twice, first on line 4"),
        (PLAIN.replace("format: 1", "format: 2"), "reads format 1"),
        (PLAIN.replace("  mechanics", "\tmechanics"), "p.yaml:7: has a tab"),
        ("", "not a scenario"),
        ("a: !!python/object:os.system x", "not allowed"),
        ("a: " + "[" * 60 + "]" * 60, "deeper than"),
        ("a: &a [*a]", "no finished anchor"),
        (
            "k0: &k0 [1]\n" + "".join(f"k{n + 1}: &k{n + 1} [{f'*k{n}, ' * 9}]\n" for n in range(9)),
            "100,000 values",
        ),
        ("#" * 10_000_001, "10 MB"),
        (b"PK\x03\x04\x00\x00" + bytes(range(256)), "not a workbook that can be read"),
        (b"\x7fELF\x00\x00" + bytes(range(255)), "not a text file"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_unreadable_files(text, words):
    assert words in str(refusal(text))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8-sig", "цех"),
        ("utf-16", "цех"),
        ("utf-16-be", "цех"),
        ("cp1251", "цех-і"),
        ("cp1252", "unité"),
        ("cp1252", "Kühler-Süd"),
        ("cp1250", "Włocławek"),
        ("cp1250", "Břeclav-ústí"),
        ("cp1254", "Kırıkkale-güç"),
        ("cp1251", "shop-А"),
    ],
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_any_encoding_and_line_end(encoding, name, line_end):
    content = PLAIN.replace("shop", name).replace("\n", line_end).encode(encoding)
    assert twin.loads(content).headline == name


def test_tags_stay_as_typed_and_anchors_merge():
    text = "format: 1\nhorizon: 1 yr\nequipment:\n"
    text += "  a: &a {kind: gpu, tags: [007, 1.10, 5, no]}\n  b: {<<: *a, tags: [x]}\n"
    assert twin.loads(text).units == {"a": ("007", "1.10", "5", "no"), "b": ("x",)}


def test_a_rate_per_length_uses_the_length():
    line = machine({"law": "exponential", "rate": "2 /100km/yr"}, length="50 km")
    assert scenario(horizon="1 yr", equipment={"g": line}).equipment["g"].failures[
        "trip"
    ].life.expected == pytest.approx(8760)


def test_overrides_are_checked_like_the_file():
    assert twin.load("gk1-station-c", set={"crews.mechanics.size": 3}).crews["mechanics"].size == 3
    assert "did you mean 'mechanics'" in str(twin.check("gk1-station-c", set={"crews.mechanic.size": 3})[0])
    assert "(as set): 0 must be at least 1" in str(
        twin.check("gk1-station-c", set={"crews.mechanics.size": 0})[0]
    )
