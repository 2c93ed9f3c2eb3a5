"""What a controller wants done. Whoever runs it does these things in the order given."""

from dataclasses import dataclass

from kopis.field.controller.memory import Kept
from kopis.protocols.dmr import ShortData


@dataclass(frozen=True, slots=True)
class ToDevice:
    data: bytes


@dataclass(frozen=True, slots=True)
class SetRelay:
    closed: bool


@dataclass(frozen=True, slots=True)
class ToCentre:
    """Send it only after this step's `Keep`s, or a power cut could make its counter come twice."""

    message: ShortData


@dataclass(frozen=True, slots=True)
class Keep:
    item: Kept


Effect = ToDevice | SetRelay | ToCentre | Keep
