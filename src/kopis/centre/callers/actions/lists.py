"""The phone list and the list of disabilities. Each action takes a row that a form has filled in."""

import re

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.callers.models import Disability, PhoneEntry
from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot
from kopis.geo.gazetteer import REGIONS
from kopis.protocols.sms import normal_number


def require_administrator(by: Actor, region: str = "") -> None:
    """What has no region holds for all of them, so it takes an administrator of the whole country."""
    if region and region not in REGIONS:
        raise Refused(_("{region} is not a region.").format(region=region))
    require(by, "lists.manage", [Spot(code) for code in ([region] if region else REGIONS)])


def dialled_form(written: str) -> str:
    number = normal_number(re.sub(r"[\s()/.-]", "", written))
    if not re.fullmatch(r"\+?[0-9]{3,17}", number):
        raise Refused(_("“{number}” is not a phone number.").format(number=written[:40]))
    return number


@transaction.atomic
def save_phone_entry(entry: PhoneEntry, by: Actor) -> None:
    for region in (entry.region, *PhoneEntry.objects.filter(pk=entry.pk).values_list("region", flat=True)):
        require_administrator(by, region)
    entry.number = dialled_form(entry.number)
    entry.save()
    journal.record("phone_list.saved", by, entry, personal={"entry": str(entry)})


@transaction.atomic
def remove_phone_entry(entry: PhoneEntry, by: Actor) -> None:
    require_administrator(by, entry.region)
    journal.record("phone_list.removed", by, entry, personal={"entry": str(entry)})
    entry.delete()


@transaction.atomic
def save_disability(disability: Disability, by: Actor) -> None:
    require_administrator(by)
    disability.save()
    journal.record("disability.saved", by, disability, code=disability.code)


@transaction.atomic
def remove_disability(disability: Disability, by: Actor) -> None:
    require_administrator(by)
    journal.record("disability.removed", by, disability, code=disability.code)
    disability.delete()
