"""The rules of the fire service's analogue radio network (Řád analogové rádiové sítě HZS ČR, 2004).

Annexes are cited by the numbers in their headings; the body of the rules cites each by one less.
"""

from kopis.protocols.ars.call_signs import (
    BadCallSign,
    CallSign,
    call_sign_of,
    check_call_sign,
    check_code,
    read_call_sign,
)
from kopis.protocols.ars.codes import (
    Activity,
    AddressedCall,
    Alarm,
    Alerting,
    CallAnswer,
    Confirmation,
    Signal,
    StatusReport,
    is_alarm_address,
    read_sequence,
)
from kopis.protocols.ars.explaining import NotInPlan, explain, meaning_of
from kopis.protocols.ars.frequencies import FREQUENCIES, Frequency, UnknownFrequency, read_frequency
from kopis.protocols.ars.indexes import Owner, RadioKind
from kopis.protocols.ars.spelling import Unspellable, spell
from kopis.protocols.ars.territories import TERRITORIES, Territory, territories_of

__all__ = [
    "FREQUENCIES",
    "TERRITORIES",
    "Activity",
    "AddressedCall",
    "Alarm",
    "Alerting",
    "BadCallSign",
    "CallAnswer",
    "CallSign",
    "Confirmation",
    "Frequency",
    "NotInPlan",
    "Owner",
    "RadioKind",
    "Signal",
    "StatusReport",
    "Territory",
    "UnknownFrequency",
    "Unspellable",
    "call_sign_of",
    "check_call_sign",
    "check_code",
    "explain",
    "is_alarm_address",
    "meaning_of",
    "read_call_sign",
    "read_frequency",
    "read_sequence",
    "spell",
    "territories_of",
]
