"""Inputs that are not known exactly: `{between: [LOW, HIGH]}` in the place of a number."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from math import exp, log
from typing import Any, Self

from pydantic_core import core_schema

from twin.errors import quoted, unknown
from twin.scenario.values.quantities import NO_PLACE_FOR_DOUBT, written_number, written_unit

Z_90 = 1.6448536269514722
"""LOW and HIGH lie so many standard deviations from the middle."""


class Drawn(float):
    """A number for which each replication may be given its own. Formulas see the plain number.

    A rule must copy it into a field as it is: the result of any arithmetic is a plain number.
    """

    source: Hashable

    @classmethod
    def of(cls, value: float, source: Hashable) -> Self:
        drawn = cls(value)
        drawn.source = source
        return drawn


class Doubted(Drawn):
    """Lognormal, or for a share normal on the logit scale. Its plain value is the median or the estimate."""

    low: float
    high: float
    is_share: bool
    is_fitted: bool
    written_low: Any

    @property
    def middle_and_sd(self) -> tuple[float, float]:
        """On the scale on which it is normal."""
        low, high = (log(end / (1 - end) if self.is_share else end) for end in (self.low, self.high))
        return (low + high) / 2, (high - low) / (2 * Z_90)


def is_between(value: object) -> bool:
    return isinstance(value, dict) and "between" in value


def read_doubtable(
    value: Any, read: Callable[[Any], float], context: Any, *, is_share: bool = False
) -> float:
    """`read` takes one plain value."""
    if not isinstance(value, dict):
        plain, moved = read(value), context and context.document and context.document.moved
        if not (moved and plain > 0 and not (is_share and plain == 1)):
            return plain
        high = min(plain * moved, (1 + plain) / 2) if is_share else plain * moved
        return _doubted(plain, plain / moved, high, is_share, False, _scaled(value, 1 / moved))
    if not context:
        raise ValueError(NO_PLACE_FOR_DOUBT)
    for key in value.keys() - {"between", "estimate"}:
        raise ValueError(unknown("key", key, ["between"]) + "; a doubt is written {between: [LOW, HIGH]}")
    ends = value.get("between")
    if not (isinstance(ends, list | tuple) and len(ends) == 2):
        raise ValueError(f"'between' takes two values, [LOW, HIGH], and not {quoted(ends)}")
    low, high = map(read, ends)
    if low <= 0 or (is_share and high >= 1):
        raise ValueError("the ends of a doubt must lie above zero" + ", and below 100 %" * is_share)
    if low > high:
        raise ValueError("the ends of a doubt go from the lower to the higher")
    if "estimate" in value:
        if not low / 2 <= read(value["estimate"]) <= 2 * high:
            raise ValueError("the 'estimate' lies far outside the doubt")
        return _doubted(read(value["estimate"]), low, high, is_share, True, ends[0])
    middle = exp(_doubted(0, low, high, is_share, False, None).middle_and_sd[0])
    median = float(f"{middle / (1 + middle) if is_share else middle:.13g}")
    return _doubted(median, low, high, is_share, False, ends[0])


def _scaled(written: Any, factor: float) -> Any:
    return f"{written_number(str(written)) * factor!r} {written_unit(str(written))}"


def _doubted(value: float, low: float, high: float, is_share: bool, is_fitted: bool, written: Any) -> Doubted:
    doubted = Doubted.of(value, None)
    doubted.low, doubted.high, doubted.written_low = low, high, written
    doubted.is_share, doubted.is_fitted = is_share, is_fitted
    return doubted


def or_between(plain: dict[str, Any]) -> dict[str, Any]:
    """As JSON Schema."""
    keys = {"between": {"type": "array", "items": plain, "minItems": 2, "maxItems": 2}, "estimate": plain}
    return {"anyOf": [plain, {"type": "object", "properties": keys, "required": ["between"]}]}


@dataclass(frozen=True)
class Doubtable:
    """Marks, as its last annotation, a number that may be written as a doubt."""

    is_share: bool = False

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return core_schema.with_info_wrap_validator_function(
            lambda value, read, info: read_doubtable(value, read, info.context, is_share=self.is_share),
            handler(source),
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return or_between(handler(schema))
