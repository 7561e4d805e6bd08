"""The cache's key follows all that is compiled in."""

import importlib
import sys

import pytest

from tests.jit.programs import play_compiled, write_program
from twin.jit.sources import source_key

FILES = {
    "rules.py": "from .far import limits\nfrom .far.rates import RATE, Row, helper\nfrom .near import Near\n"
    "def rule(): return limits.MOST",
    "near.py": "class Near: size = 1",
    "far/base.py": "BASE = 1",
    "far/limits.py": "MOST = 1\nUNUSED = 1",
    "far/helpers.py": "from twin.jit.functions import inlined\n@inlined\ndef helper(): return 1",
    "far/rates.py": "from .base import BASE\nfrom .helpers import helper\nfrom collections import "
    "namedtuple\nRATE = (2 * BASE,)\nRow = namedtuple('Row', 'a1 b')",
}


def forget(package):
    for name in [name for name in sys.modules if name.partition(".")[0] == package.name]:
        del sys.modules[name]


@pytest.mark.parametrize(
    ("file", "old", "new", "matters"),
    [
        ("rules.py", "return", "return 2 *", True),
        ("near.py", "1", "2", True),
        ("far/base.py", "1", "2", True),
        ("far/limits.py", "MOST = 1", "MOST = 2", True),
        ("far/helpers.py", "1", "2", True),
        ("far/rates.py", "a1 b", "b a1", True),
        ("far/limits.py", "UNUSED = 1", "UNUSED = 2", False),
    ],
)
def test_an_edit_changes_the_key_if_it_can_change_the_code(file, old, new, matters, package):
    def key():
        forget(package)
        return source_key([importlib.import_module(f"{package.name}.rules").__name__])

    (package / "far").mkdir()
    for name, text in FILES.items():
        (package / name).write_text(text)
    before = key()
    (package / file).write_text(FILES[file].replace(old, new))
    assert (key() != before) == matters


def test_a_program_is_compiled_again_only_when_an_imported_constant_changes(package, capsys):
    write_program(package, "self.count = rates.RATE", "from . import rates")
    (package / "rates.py").write_text("RATE = 0")
    found = []
    for rate in (3, 3, 4):
        importlib.import_module(f"{package.name}.rates").RATE = rate
        found.append((play_compiled(package)("count"), "Compiling" in capsys.readouterr().err))
    assert found == [(3, True), (3, False), (4, True)]
