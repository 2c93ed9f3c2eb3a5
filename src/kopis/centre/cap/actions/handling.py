"""What a dispatcher or a mayor does with another's warning."""

from collections.abc import Iterable
from textwrap import shorten
from typing import Any

import shapely
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.cap import queries, towns
from kopis.centre.cap.actions import watching
from kopis.centre.cap.models import Hazard
from kopis.centre.cap.outlines import Outlines, polygons_in
from kopis.centre.core import journal
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db.locks import Lock, lock
from kopis.centre.warning import actions as warnings
from kopis.centre.warning.models import Device, PublicWarning
from kopis.centre.warning.request import Request


@transaction.atomic
def acknowledge(hazards: Iterable[Hazard], by: User) -> None:
    """One that has ended meanwhile is passed over: whatever replaced it has yet to be read.

    What a town acknowledges is still to be read by the region, and the other way round.
    """
    for hazard in hazards:
        own_towns = _hold(hazard, "cap.acknowledge", by)
        if hazard.acknowledged_at or hazard.ended_at:
            continue
        if own_towns:
            journal.record(
                queries.TOWN_ACKNOWLEDGED, by, hazard, event=hazard.events, towns=towns.codes_of(by)
            )
        else:
            hazard.acknowledged_at, hazard.acknowledged_by = timezone.now(), by
            hazard.save()
            journal.record("cap.acknowledged", by, hazard, event=hazard.events)
    watching.review()


@transaction.atomic
def dismiss(hazard: Hazard, by: User) -> None:
    """For one that has no end of its own, and that its sender never lifts."""
    require(by, "cap.acknowledge", hazard.territory)  # it leaves the whole region's list
    _hold(hazard, "cap.acknowledge", by)
    if hazard.expires or not hazard.acknowledged_at:
        raise Refused(_("Only an acknowledged alert without an end can be put away."))
    if not hazard.ended_at:
        hazard.ended_at, hazard.ending = timezone.now(), Hazard.Ending.DISMISSED
        hazard.save()
        journal.record("cap.ended", by, hazard, event=hazard.events, ending=hazard.ending)
        watching.review()


@transaction.atomic
def draft_warning(hazard: Hazard, by: User) -> PublicWarning:
    """Nothing sounds: a person checks the draft and sends it. Asking twice gives the same draft."""
    own_towns = _hold(hazard, "warning.send", by)
    if not hazard.is_actual:
        raise Refused(_("Only an alert with the status Actual can become a public warning."))
    if hazard.ended_at or (hazard.expires and hazard.expires <= timezone.now()):
        raise Refused(_("This alert is no longer in force."))
    if hazard.draft and hazard.draft.state == PublicWarning.State.DRAFT:
        return hazard.draft
    text = hazard.text_in("cs")
    request = Request(
        preset="general-warning",
        headline=shorten(text["headline"] or text["event"], 160, placeholder="…"),
        instruction=shorten(text["instruction"] or text["description"], 2000, placeholder="…"),
        **_selection_of(hazard, own_towns),
    )
    draft = warnings.draft(request, by, region=hazard.region)
    if own_towns:
        draft.municipality = own_towns[0]  # or it would be outside its author's territory
        draft.save(update_fields=["municipality"])
        journal.record(queries.TOWN_DRAFTED, by, hazard, event=hazard.events, towns=own_towns, draft=draft.pk)
    else:
        hazard.draft = draft
        hazard.save()
        journal.record("cap.drafted", by, hazard, event=hazard.events)
    acknowledge([hazard], by)
    return draft


def _selection_of(hazard: Hazard, own_towns: list[str]) -> dict[str, Any]:
    """By ORP only if every device knows its own: otherwise some would be left out unseen."""
    if own_towns and not hazard.area:
        return {"municipalities": own_towns}
    if hazard.is_whole_region:
        return {"regions": [hazard.region]}
    if hazard.orps and not Device.objects.filter(region=hazard.region, orp="").exists():
        return {"orps": hazard.orps}
    polygons = polygons_in(shapely.union_all(Outlines().of_hazard(hazard)))
    return {"area": shapely.MultiPolygon(polygons).__geo_interface__} if polygons else {}


def _hold(hazard: Hazard, right: str, by: User) -> list[str]:
    """Reads it afresh, as `by` sees it. Gives the towns that `by` acts for, or none for the whole region."""
    require(by, right)
    lock(Lock.CAP)
    hazard.refresh_from_db()
    if not queries.is_only_for_towns(hazard, by):
        return []
    if not (own_towns := [town.code for town in towns.towns_of(by) if town.is_warned_by(hazard)]):
        raise Forbidden(_("This is outside your territory."))
    queries.as_seen_by(by, [hazard])
    return own_towns
