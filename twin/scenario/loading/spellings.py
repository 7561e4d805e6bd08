"""Keys that have a new name. The former one is accepted wherever the new one is."""

NEW_NAMES = {
    "law": "distribution",
    "planned_law": "planned_distribution",
    "service_life_law": "service_life_distribution",
}
_OTHER_NAMES = NEW_NAMES | {new: former for former, new in NEW_NAMES.items()}


def new_name(key: str) -> str:
    return NEW_NAMES.get(key, key)


def with_new_name(dotted: str) -> str:
    """Paths that name the same value are equal in this form."""
    around, dot, key = dotted.rpartition(".")
    return around + dot + new_name(key)


def as_written(key: str, mapping: dict[str, object]) -> str:
    """The name under which the mapping holds this key; as given, if it holds neither."""
    other = _OTHER_NAMES.get(key, key)
    # A network that is named "distribution" holds a mapping, which these keys never do.
    renamed = other in mapping and not isinstance(mapping[other], dict)
    return other if renamed and key not in mapping else key
