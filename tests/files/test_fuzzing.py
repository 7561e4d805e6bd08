from tests.files.fuzzing import outcomes


def test_damaged_files_are_read_or_refused():
    found = outcomes("read", range(100))
    assert set(found) == {"answered", "refused"}
    assert min(found.values()) > 20
