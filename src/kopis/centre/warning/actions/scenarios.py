"""Requests that are saved under a name."""

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.core import journal, live
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.warning.models import Scenario
from kopis.centre.warning.planning.preview import preview
from kopis.centre.warning.request import Request


@transaction.atomic
def save_scenario(name: str, request: Request, by: User) -> Scenario:
    """It belongs to its author's territory, and replaces one of the same name there."""
    require(by, "warning.send")
    name = " ".join(name.replace("\0", "").split())
    if not 1 <= len(name) <= 100:
        raise Refused(_("A scenario needs a name of up to 100 characters."))
    regions = preview(request, by).regions
    scenario, _is_new = Scenario.objects.update_or_create(
        name=name,
        region=regions[0] if len(regions) == 1 else "",
        municipality="" if by.regions else by.territory[0],
        defaults={"request": request.stored()},
    )
    journal.record("warning.scenario_saved", by, scenario, name=name)
    live.publish("scenarios")
    return scenario


@transaction.atomic
def delete_scenario(scenario: Scenario, by: User) -> None:
    require(by, "warning.send", scenario.territory)
    journal.record("warning.scenario_deleted", by, scenario, name=scenario.name)
    scenario.delete()
    live.publish("scenarios")
