"""A hint for the compiler that has outlived a renaming would cost speed, and nothing else would show it."""

from twin.engines.compiled import engine


def test_each_hint_names_a_class_or_a_method_that_it_defines():
    known = set(engine.CLASSES.classes)
    known |= {f"{name}.{member}" for name, cls in engine.CLASSES.classes.items() for member in vars(cls)}
    assert {*engine._AT_EVERY_EVENT.split(), *engine._AT_FEW_EVENTS.split()} - known == set()
