"""Compiled code is kept between runs, and a damaged file heals itself."""

import os
import subprocess
import sys

import pytest

from twin.jit.cache import cached

DAMAGE = {
    "empty": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "overwritten": lambda content: bytes(len(content)),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_the_engine_is_built_again(damage, tmp_path, capsys):
    code, built = bytes(range(200)), []

    def build():
        built.append(code)
        return code

    assert [cached(tmp_path / "it.code", "it", build) for _ in "ab"] == [code, code]
    (path,) = tmp_path.glob("*.code")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [cached(tmp_path / "it.code", "it", build) for _ in "ab"] == [code, code]
    assert len(built) == capsys.readouterr().err.count("Compiling it.") == 2


def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path):
    (tmp_path / "file").touch()
    assert (
        cached(tmp_path / "file" / "folder", "it", lambda: b"code")
        == cached(None, "it", lambda: b"code")
        == b"code"
    )


def test_a_function_is_kept_outside_its_package_and_built_again_if_cut(tmp_path):
    (package := tmp_path / "package").mkdir()
    (package / "tiny.py").write_text(
        "from twin.jit.functions import entry\n@entry('a sum')\ndef add(a, "
        "b):\n    return a + b\nprint(add(1, 2))"
    )
    environment = os.environ | {"TWIN_CACHE": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}

    def compiles():
        done = subprocess.run(
            [sys.executable, package / "tiny.py"], capture_output=True, text=True, env=environment
        )
        assert done.stdout == "3\n", done.stderr
        return done.stderr.startswith("Compiling a sum.")

    assert [compiles(), compiles()] == [True, False]
    for pattern, damage in (("*.nbi", "empty"), ("*.nbc", "cut")):
        (path,) = (tmp_path / "cache").rglob(pattern)
        path.write_bytes(DAMAGE[damage](path.read_bytes()))
        assert compiles()
    assert not compiles()
    assert [path.name for path in package.iterdir()] == ["tiny.py"]
