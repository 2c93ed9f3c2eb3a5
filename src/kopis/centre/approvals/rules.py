"""What speaks against connecting or moving a device. It never forbids: a siren in place must work."""

from datetime import date
from functools import cached_property
from typing import NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.approvals.models import Category, DeviceType
from kopis.geo.gazetteer import folded

_EDITION_2025_FROM = date(2025, 4, 1)
_ANY_LAYER = (Category.PAGER, Category.RECEIVER, Category.CONTROLLER)


class Connection(NamedTuple):
    """A device as type approval sees it. One without a date counts as connected today."""

    designation: str
    connected_on: date | None
    moved_on: date | None
    has_consent: bool
    is_on_layer_2: bool


class Rules:
    """It reads the types once, so it serves one request or one import."""

    @cached_property
    def _types(self) -> dict[str, DeviceType]:
        return {folded(one.designation): one for one in DeviceType.objects.prefetch_related("certificates")}

    def objections(self, device: Connection) -> list[tuple[str, str]]:
        """Each with its clause. There are none while the device's type is not given."""
        if not device.designation:
            return []
        if not (known := self._types.get(folded(device.designation))):
            return [
                ("9.1", _("The type “{name}” is not in the list of types.").format(name=device.designation))
            ]
        day, certificates = device.connected_on or timezone.localdate(), list(known.certificates.all())
        in_force = [one for one in certificates if one.is_valid_on(day)]
        editions = {one.edition for one in in_force or certificates} or {
            2008 if known.is_listed_in_2008 else 0
        }
        found = []
        if not in_force and device.connected_on:
            found.append(("9.18", _("The type had no valid certificate when the device was connected.")))
        elif not in_force:
            found.append(
                ("9.18", _("The type has no valid certificate. If the device is older, give its date."))
            )
        if (
            device.moved_on
            and not device.has_consent
            and not any(c.is_valid_on(device.moved_on) for c in certificates)
        ):
            found.append(
                ("9.19", _("Without a valid certificate, a move needs the regional fire service's consent."))
            )
        if device.is_on_layer_2 and editions == {2008}:
            found.append(
                ("10.4", _("A type approved under the 2008 edition may be connected only to layer 1."))
            )
        is_first_layer_only = known.is_first_layer_only or editions == {2008}
        if (
            in_force
            and is_first_layer_only
            and day >= _EDITION_2025_FROM
            and known.category not in _ANY_LAYER
        ):
            found.append(
                ("2025, 10.21", _("A type for layer 1 alone may only replace a device of the same type."))
            )
        return found
