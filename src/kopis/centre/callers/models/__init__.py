from kopis.centre.callers.models.contacts import Channel, Contact, Lookup, Tie
from kopis.centre.callers.models.lists import BlacklistEntry, Disability, PhoneEntry
from kopis.centre.callers.models.location import AmlReport, Cell, Fix

__all__ = [
    "AmlReport",
    "BlacklistEntry",
    "Cell",
    "Channel",
    "Contact",
    "Disability",
    "Fix",
    "Lookup",
    "PhoneEntry",
    "Tie",
]
