"""Where a call or an app's message says that its sender is (RFC 6442)."""

from collections.abc import Iterable

from kopis.centre.callers.actions import contacts, fixes
from kopis.centre.callers.models import Contact, Fix
from kopis.centre.core import journal
from kopis.centre.core.actors import CENTRE
from kopis.centre.db import live
from kopis.protocols.sip.pidf import Location

# By a word in the method's name (RFC 4119, 2.2.3).
_METHODS = {
    "gps": Fix.Method.SATELLITE,
    "gnss": Fix.Method.SATELLITE,
    "802.11": Fix.Method.WIFI,
    "wifi": Fix.Method.WIFI,
    "cell": Fix.Method.CELL,
    "hybrid": Fix.Method.FUSED,
    "dbh": Fix.Method.FUSED,
}


def take_locations(contact: Contact, locations: Iterable[Location]) -> str:
    """Gives the region of the first that is new. An address without a position goes on the timeline."""
    regions = []
    for location in locations:
        if not location.area:
            journal.record("caller.addressed", CENTRE, contact, personal={"place": location.civic[:200]})
            continue
        latitude, longitude = location.area.centre
        last = contact.fixes.filter(source=Contact.Source.SIP).order_by("id").last()
        if last and (last.latitude, last.longitude, last.radius) == (
            latitude,
            longitude,
            location.area.radius,
        ):
            continue
        method = next((own for word, own in _METHODS.items() if word in location.method.lower()), "")
        details = {"method": method, "measured_at": location.at}
        place = {"place": location.civic[:200]} if location.civic else {}
        regions.append(fixes.add_fix(contact, Contact.Source.SIP, location.area, **details, **place).region)
    if regions:
        contacts.pass_on_region([contact.pk])
        live.publish(contact.topic)
    return next(filter(None, regions), "")
