"""JSON from outside. Python's reader takes nesting that its writer, and most code, then fails on."""

import json
from typing import Any

DEEPEST = 32


class TooDeep(json.JSONDecodeError):
    def __init__(self) -> None:
        super().__init__(f"the JSON is nested more than {DEEPEST} deep", "", 0)


class ShallowDecoder(json.JSONDecoder):
    def decode(self, s: str, *rest: Any) -> Any:
        try:
            document = super().decode(s, *rest)
        except RecursionError:
            raise TooDeep from None
        level = [document]
        for _depth in range(DEEPEST + 1):
            if not (nested := [each for each in level if isinstance(each, list | dict)]):
                return document
            level = [
                inner for each in nested for inner in (each.values() if isinstance(each, dict) else each)
            ]
        raise TooDeep
