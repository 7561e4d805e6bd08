import itertools
import sys

import pytest

_numbers = itertools.count()


@pytest.fixture
def package(tmp_path, monkeypatch):
    """The folder of a new package that can be imported. The cache is empty."""
    monkeypatch.setenv("TWIN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    folder = tmp_path / f"program_{next(_numbers)}"
    folder.mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    return folder
