from kopis.centre.callers.models.contacts import TURN, Channel, Contact, Lookup, Tie
from kopis.centre.callers.models.lists import BlacklistEntry, Disability, PhoneEntry
from kopis.centre.callers.models.location import AmlReport, Cell, Fix, Routing

__all__ = [
    "TURN",
    "AmlReport",
    "BlacklistEntry",
    "Cell",
    "Channel",
    "Contact",
    "Disability",
    "Fix",
    "Lookup",
    "PhoneEntry",
    "Routing",
    "Tie",
]
