"""What the codes of the fire service's analogue radio network mean (Řád analogové rádiové sítě HZS ČR)."""

from kopis.protocols.ars.codes import (
    Activity,
    Alerting,
    Confirmation,
    RadioKind,
    StatusReport,
    alarm_sequence,
    confirmation_sequence,
    is_alarm_address,
    read_sequence,
)
from kopis.protocols.ars.plan import call_sign_of

__all__ = [
    "Activity",
    "Alerting",
    "Confirmation",
    "RadioKind",
    "StatusReport",
    "alarm_sequence",
    "call_sign_of",
    "confirmation_sequence",
    "is_alarm_address",
    "read_sequence",
]
