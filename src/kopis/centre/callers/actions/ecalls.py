"""Where an eCall's vehicle says it is."""

from kopis.centre.callers.actions import contacts, fixes
from kopis.centre.callers.models import Contact, Fix
from kopis.protocols import ecall, mlp

_TRUSTED_METRES, _CONFIDENCE = 150, 95


def take_position(contact: Contact, msd: ecall.Msd) -> str:
    """Gives its region, if the vehicle trusts it."""
    if not msd.position:
        return ""
    point = mlp.Point(*msd.position)
    fix = fixes.add_fix(
        contact,
        Contact.Source.ECALL,
        mlp.circle(point, _TRUSTED_METRES) if msd.trusted else mlp.Area(point),
        method=Fix.Method.SATELLITE,
        confidence=_CONFIDENCE if msd.trusted else None,
    )
    contacts.pass_on_region([contact.pk])
    return fix.region if msd.trusted else ""
