"""The inputs of a plant that carry a doubt."""

from collections.abc import Iterator
from typing import NamedTuple

from twin.errors import KeyPath
from twin.scenario.values.distributions import Fittable, Fixed
from twin.scenario.values.doubts import Doubted
from twin.scenario.values.fields import Section

_WITHOUT_DOUBTS = ("networks", "state", "seasons", "storage", "set")


class Input(NamedTuple):
    keys: KeyPath
    doubt: Doubted | Fittable
    """One number, or a distribution with the `doubt` that a fit has left."""

    @property
    def path(self) -> str:
        return ".".join(map(str, self.keys))

    @property
    def name(self) -> str:
        """Inputs of one name share their draw, so a task costs much or little under all policies alike."""
        return ".".join(map(str, self.keys[2:] if self.keys[0] == "policies" else self.keys))


def inputs_in(part: object, keys: KeyPath = ()) -> Iterator[Input]:
    """Also the distributions whose `doubt` no longer applies."""
    if isinstance(part, Doubted) or (isinstance(part, Fittable) and part.doubt):
        yield Input(keys, part)
    elif isinstance(part, Fixed):
        yield from inputs_in(part.hours, keys)
    elif isinstance(part, Section):
        for name, field in type(part).model_fields.items():
            if name not in _WITHOUT_DOUBTS:
                yield from inputs_in(getattr(part, name), (*keys, field.alias or name))
    elif isinstance(part, dict | tuple):
        for key, inner in sorted(part.items()) if isinstance(part, dict) else enumerate(part):
            yield from inputs_in(inner, (*keys, key))
