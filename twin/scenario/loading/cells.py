"""A scenario's values as the text of a table's cell, and back."""

import datetime
import json
import re
from dataclasses import dataclass
from typing import Any, Literal

from twin.errors import InputError, KeyPath, quoted
from twin.files import yaml_data

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FIGURE = rf"{NUMBER}[^,;]*?"
_DOUBT = re.compile(rf"({_FIGURE}) to ({_FIGURE})(?:, estimate ({_FIGURE}))?")
_CLOCK = re.compile(r"(\d+):(\d\d)(?::(\d\d))?")
_YES_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_STEP = re.compile(r'\[(\d{1,9})\]|\.?("(?:[^"\\]|\\.)*")|\.?([^."\[\]]+)')


@dataclass(frozen=True)
class Column:
    title: str
    key: str
    """Dotted, within the row's entry."""
    unit: str = ""
    """What a bare number is in."""
    kind: Literal["figure", "share", "shares", "text", "list", "yes-no", "date", "time"] = "figure"
    choices: tuple[str, ...] = ()
    names: str = ""
    """The title of the table whose rows it names."""
    is_rare: bool = False
    """A page shows it only where it is used, or asked for."""

    @property
    def heading(self) -> str:
        unit = (
            "0 to 1, or %" if self.kind == "share" else self.unit.replace("/", "per ", self.unit[:1] == "/")
        )
        return f"{self.title} ({unit})" if unit else self.title

    @property
    def path(self) -> tuple[str, ...]:
        return tuple(self.key.split("."))

    @property
    def picks(self) -> tuple[str, ...]:
        return ("yes", "no") if self.kind == "yes-no" else self.choices

    def text(self, value: Any) -> str | None:
        """None if no cell of this column reads back as the value."""
        try:
            text = self._written(value).strip()
            again = self.value(text)
        except (ValueError, TypeError, LookupError):
            return None
        if self.kind == "list":
            value = [str(item) for item in (value if isinstance(value, list | tuple) else [value])]
        elif self.kind in ("text", "time") and not isinstance(value, dict | list | None):
            value = str(value).strip()
        return text if again == value and 0 < len(text) < 2000 else None

    def value(self, text: str) -> Any:
        match self.kind:
            case "text":
                return next((pick for pick in self.picks if pick == text.casefold()), text)
            case "list":
                return [item.strip() for item in re.split(r"[,\n]", text) if item.strip()]
            case "shares":
                return dict(map(_named_share, filter(str.strip, re.split(r"[;\n]|,(?!\d)", text))))
            case "yes-no":
                if text.casefold() not in _YES_NO:
                    raise ValueError(f"{quoted(text)} is neither yes nor no")
                return _YES_NO[text.casefold()]
            case "date":
                return text.removesuffix(" 00:00:00")
            case "time":
                return _time_of_day(text)
        family, *parameters = (part.strip() for part in text.split(";"))
        if not parameters:
            return self._figure(text)
        pairs = (parameter.partition(" ") for parameter in parameters if parameter)
        return {"distribution": family.casefold()} | {
            key: (_BARE if key in ("shape", "rate", "step") else self)._figure(figure.strip())
            for key, _, figure in pairs
        }

    def _figure(self, text: str) -> Any:
        if doubt := _DOUBT.fullmatch(text):
            low, high, estimate = doubt.groups()
            if re.fullmatch(NUMBER, low):  # "2 to 5 yr" is in years at both ends
                low = f"{low} {re.sub(f'^{NUMBER}', '', high).strip()}".strip()
            between = {"between": [self._figure(low), self._figure(high)]}
            return between | ({"estimate": self._figure(estimate)} if estimate else {})
        if self.unit == "h" and (clock := _CLOCK.fullmatch(text)):
            return f"{int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600:.12g} h"
        return f"{text} {self.unit}" if self.unit and re.fullmatch(NUMBER, text) else _scalar(text)

    def _written(self, value: Any) -> str:
        if isinstance(value, bool):
            return ("yes" if value else "no") if self.kind == "yes-no" else str(value).lower()
        if isinstance(value, list | tuple):
            return ", ".join(map(str, value))
        if self.kind == "shares":
            return ", ".join(f"{name} {share}" for name, share in value.items())
        if isinstance(value, dict) and "between" in value:
            low, high = map(self._written, value["between"])
            if self.unit and re.fullmatch(NUMBER, low) and not re.fullmatch(NUMBER, high):
                low = f"{low} {self.unit}"
            return f"{low} to {high}" + (
                f", estimate {self._written(value['estimate'])}" if "estimate" in value else ""
            )
        if isinstance(value, dict):
            parameters = (
                f"{key} {_BARE._written(own)}" for key, own in value.items() if key != "distribution"
            )
            return "; ".join([value["distribution"], *parameters])
        bare = str(value).removesuffix(f" {self.unit}")
        return bare if re.fullmatch(NUMBER, bare) else str(value)


_BARE = Column("", "")


def _scalar(text: str) -> Any:
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,17})", text):
        return int(text)
    if re.fullmatch(NUMBER, text) and repr(float(text)) == text:
        return float(text)
    return {"true": True, "false": False}.get(text.casefold(), text)


def _named_share(text: str) -> tuple[str, Any]:
    if not (found := re.fullmatch(r"\s*(\S.*?)[\s:=]+([\d.][\d.,]*\s*%?)\s*", text)):
        raise ValueError(f"{quoted(text.strip())} is not a name and its share, such as 'methane 90 %'")
    return found[1], _scalar(found[2].strip())


def _time_of_day(text: str) -> str:
    """A spreadsheet holds it as a share of a day."""
    if re.fullmatch(r"0?\.\d+", text):
        return str(datetime.timedelta(minutes=round(float(text) * 1440))).zfill(8)[:5]
    clock = _CLOCK.fullmatch(text)
    return f"{clock[1]:0>2}:{clock[2]}" if clock and clock[3] == "00" else text


def any_text(value: Any) -> str:
    """Any value at all, for a setting that has no column."""
    is_plain = isinstance(value, str) and value.isprintable() and value == value.strip()
    if is_plain and value[:1] not in '[{"#' and value != "null" and _scalar(value) == value:
        return str(value)
    return json.dumps(value, ensure_ascii=False)


def any_value(text: str) -> Any:
    if text[:1] not in '[{"' and text != "null":
        return _scalar(text)
    try:
        return yaml_data.parse_value(text)
    except InputError as error:
        raise ValueError(error.problems[0].message) from None


def path_text(path: KeyPath) -> str:
    def step(key: str | int) -> str:
        if isinstance(key, int):
            return f"[{key}]"
        return "." + (key if re.fullmatch(r"[\w/$-]+", key) else json.dumps(key, ensure_ascii=False))

    return "".join(map(step, path)).removeprefix(".")


def path_value(text: str) -> KeyPath:
    steps = list(_STEP.finditer(text))
    if not steps or "".join(step[0] for step in steps) != text:
        raise ValueError(f"{quoted(text)} is not a path such as seasons.winter.from")
    return tuple(
        int(step[1]) if step[1] else json.loads(step[2]) if step[2] else step[3].strip() for step in steps
    )
