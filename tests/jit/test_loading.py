"""What goes wrong in compiled code reaches the caller."""

import pytest

from tests.jit.programs import play_compiled, write_program
from twin.errors import CompileError
from twin.jit import loading

CHECK = """\
    def check(self) -> None:
        assert self.count != 1
        if self.count == 2:
            raise ValueError("two")
        for _ in range(0, 1, self.count - 3):
            pass
"""


def test_an_exception_passes_through_its_callers_also_from_the_cache(package):
    path = write_program(package, "self.check()\nself.is_done = True", CHECK)
    assert play_compiled(package, count=0)("is_done")
    with pytest.raises(AssertionError):
        play_compiled(package, count=1)
    with pytest.raises(ValueError, match="two") as raised:
        play_compiled(package, count=2)
    line = path.read_text().splitlines().index('            raise ValueError("two")') + 1
    assert raised.value.__notes__ == [f"Raised in compiled code: {path}:{line}, in check"]
    with pytest.raises(ValueError, match="must not be zero"):
        play_compiled(package, count=3)


def test_a_failure_to_load_is_a_compile_error(package, monkeypatch):
    write_program(package, "pass")
    monkeypatch.setitem(loading.SPECIAL_FUNCTIONS, "withdrawn", 1)
    with pytest.raises(CompileError, match=r"the test cannot be compiled or loaded: .* of withdrawn"):
        play_compiled(package)
