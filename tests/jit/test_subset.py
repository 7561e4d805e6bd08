"""Python that would mean something else when compiled is refused, with its file and line."""

import pytest

from tests.jit.programs import play_compiled, write_program
from twin.errors import CompileError

IN_A_METHOD = {
    "self.count = self.counts[-1]": "negative index",
    "self.counts[LAST] = 1": "negative index",
    "self.count = self.counts[-1 - self.count]": "negative index",
    "self.count = self.counts[~self.count]": "negative index",
    "last = -2; self.count = self.counts[last]": "negative index",
    "for back in range(-1, -3, -1): self.count += self.counts[back]": "negative index",
    "self.counts.pop(-1)": "negative index",
    "self.counts.insert(-1, 3)": "negative index",
    "self.counts.pop()": "missing a required argument",
    "self.is_done = self.part is None": "test for None",
    "self.is_done = self.part is not None": "test for None",
    "self.is_done = self.part == self.part": "eq|no operator",
    "self.count = self.size": "float64 would be converted to int64",
    "self.count /= 2": "float64 would be converted to int64",
    "self.counts[0] = 0.5": "float64 would be converted to int64",
    "self.counts.append(self.size)": "float64 would be converted to int64",
    "self.part.depth(count=0.5)": "float64 would be converted to int64",
    "self.is_done = self.count": "int64 would be converted to bool",
    "self.part = self": "Main would be converted to twin.Part",
    "self.size = 2**self.count": "negative power",
    "self.count = ~self.is_done": "compiled as `not`",
    "self.is_done = isinstance(self.part, Part)": "cannot call `isinstance`",
    "self.size = gamma(self.size)": "cannot call `gamma`",
    "self.part = Part()": "cannot call `Part`",
    "self.size = self.limit": "Unknown attribute 'limit'",
    "self.count = len(self.counts[1:])": "`1:` cannot be compiled",
    "raise ValueError(self.count)": "fixed text",
}
OTHER = "    def other(self) -> int:\n"
# By the reason for which it is refused.
ELSEWHERE = {
    "would be converted to int64": OTHER + "        return self.size  # here",
    "`try:` cannot": OTHER + "        try:  # here\n            return 1\n        finally:\n            pass",
    "ignore `@staticmethod`": "    @staticmethod  # here\n" + OTHER + "        return 1",
    "not call `Empty.__bool__`": "class Empty(Part):  # here\n    def __bool__(self):\n        return False",
    "`Other.count` is not stored as `Main.count` is": "class Other(Main):  # here\n    count: float",
}


def assert_refused_here(path, reason):
    lines = path.read_text().splitlines()
    (number,) = (number for number, line in enumerate(lines, 1) if line.endswith("# here"))
    with pytest.raises(CompileError, match=rf"(?s)rules\.py:{number}: .*({reason})"):
        play_compiled(path.parent)


@pytest.mark.parametrize("line", IN_A_METHOD)
def test_a_line_is_refused(line, package):
    assert_refused_here(write_program(package, f"{line}  # here"), IN_A_METHOD[line])


@pytest.mark.parametrize("reason", ELSEWHERE)
def test_a_called_method_or_a_class_is_refused(reason, package):
    text = ELSEWHERE[reason]
    body = "pass" if text.startswith("class") else "self.other()"
    assert_refused_here(write_program(package, body, text), reason)


def test_an_override_must_return_what_its_callers_expect(package):
    override = "class Deep(Part):\n    def depth(self, count: int) -> Part:\n        return self"
    assert_refused_here(write_program(package, "self.part.depth(1)  # here", override), "converted to int64")


def test_what_only_looks_alike_is_compiled(package):
    body = """\
found = -1
for index in range(len(self.counts) - 1, -1, -1):
    found = index
self.count = self.counts[found] ** 2 + self.counts[len(self.counts) - 1] + self.is_done
self.size = self.count"""
    write_program(package, body)
    assert play_compiled(package, is_done=True)("size") == 22


def test_a_constructor_may_not_leave_a_fraction_in_an_int(package):
    write_program(package, "pass")
    with pytest.raises(TypeError, match=r"Main holds 0\.5 where it declares int"):
        play_compiled(package, count=0.5)
