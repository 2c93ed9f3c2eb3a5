"""What a user of a release would miss. Each function yields one line a loss; additions are no loss."""

import math

from tests.release.surface import LOWER, UPPER

_BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def of_inputs(old, new):
    """All that was accepted still is, with the same default, and nothing new is demanded."""
    for place, was in old.items():
        if (now := new.get(place)) is None:
            yield f"{place} is gone"
            continue
        if "anything" not in (types := now.get("types", [])):
            yield from (f"{place} no longer takes {one}" for one in was.get("types", []) if one not in types)
        if "enum" in now:
            values = was.get("enum", ["any value"])
            yield from (f"{place} no longer takes {one}" for one in values if one not in now["enum"])
        if "default" in was:
            yield from of_values(was["default"], now.get("default"), f"the default of {place}")
        is_narrower = [now.get(name, -math.inf) > was.get(name, -math.inf) for name in LOWER]
        is_narrower += [now.get(name, math.inf) < was.get(name, math.inf) for name in UPPER]
        if any(is_narrower) or now.get("pattern") not in (None, was.get("pattern")):
            yield f"{place} has new limits"
    for place, now in new.items():
        is_in_old_use = place.rpartition(" > ")[0] in old
        if now.get("required") and is_in_old_use and not old.get(place, {}).get("required"):
            yield f"{place} is now required"


def of_outputs(old, new):
    """All that was answered still is, in a type that its reader knows."""
    for place, was in old.items():
        if (now := new.get(place)) is None:
            yield f"{place} is gone"
        elif "anything" not in (types := was.get("types", ["anything"])):
            yield from (f"{place} may now be {one}" for one in now["types"] if one not in types)


def of_names(old, new):
    for name, was in old.items():
        if (now := new.get(name)) is None:
            yield f"{name} is gone"
            continue
        for key in ("async", "value"):
            if key in was and was[key] != now.get(key):
                yield f"{name} has changed: {key} was {was[key]}"
        for base in was.get("bases", []):
            if base not in now.get("bases", []):
                yield f"{name} is no longer a {base}"
        if "arguments" in was:
            yield from (f"{name}: {one}" for one in _of_arguments(was["arguments"], now.get("arguments", [])))


def _of_arguments(old, new):
    kinds = {name: kind for name, kind, _is_needed in new}
    positions = [name for name, kind, _is_needed in new if kind in _BY_POSITION]
    for position, (name, kind, _is_needed) in enumerate(old):
        if kind.startswith("VAR_"):
            is_kept = kind in kinds.values()
        elif kind == "POSITIONAL_ONLY":
            is_kept = position < len(positions)
        elif kind == "KEYWORD_ONLY":
            is_kept = kinds.get(name) in (kind, "POSITIONAL_OR_KEYWORD")
        else:
            is_kept = kinds.get(name) == kind and positions.index(name) == position
        if not is_kept:
            yield f"the argument {name} is gone or has moved"
    needed = {name for name, _kind, is_needed in old if is_needed}
    yield from (f"{name} is now required" for name, _, is_needed in new if is_needed and name not in needed)


def of_values(old, new, place):
    """An object may gain keys. All else is equal."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key in new:
                yield from of_values(value, new[key], f"{place} > {key}")
            else:
                yield f"{place} > {key} is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, (was, now) in enumerate(zip(old, new, strict=True)):
            yield from of_values(was, now, f"{place} > {number}")
    elif old != new:
        yield f"{place} was {old!r:.200} and is {new!r:.200}"
