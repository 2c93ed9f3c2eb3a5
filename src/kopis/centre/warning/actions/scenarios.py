"""Requests that are saved under a name."""

import hashlib
import json

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.warning.models import Scenario
from kopis.centre.warning.planning.preview import preview
from kopis.centre.warning.request import Request


class NameTaken(Refused):
    """`version` names what the scenario holds now. Saving with it replaces just that."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(_("A scenario named %(scenario)s exists already.") % {"scenario": scenario})
        self.scenario, self.version = scenario, _version_of(scenario)


@transaction.atomic
def save_scenario(name: str, request: Request, by: User, *, replacing: str = "") -> Scenario:
    """It belongs to its author's territory. Raises NameTaken if another there has its name."""
    require(by, "warning.send")
    name = " ".join(name.replace("\0", "").split())
    if not 1 <= len(name) <= 100:
        raise Refused(_("A scenario needs a name of up to 100 characters."))
    regions = preview(request, by).regions
    scenario, is_new = Scenario.objects.select_for_update().get_or_create(
        name=name,
        region=regions[0] if len(regions) == 1 else "",
        municipality="" if by.regions else by.territory[0],
        defaults={"request": request.stored()},
    )
    if not is_new:
        if scenario.request == request.stored():
            return scenario
        if replacing != _version_of(scenario):
            raise NameTaken(scenario)
        scenario.request = request.stored()
        scenario.save(update_fields=["request"])
    journal.record("warning.scenario_saved", by, scenario, name=name)
    live.publish("scenarios")
    return scenario


@transaction.atomic
def delete_scenario(scenario: Scenario, by: User) -> None:
    require(by, "warning.send", scenario.territory)
    journal.record("warning.scenario_deleted", by, scenario, name=scenario.name)
    scenario.delete()
    live.publish("scenarios")


def _version_of(scenario: Scenario) -> str:
    return hashlib.sha256(json.dumps([scenario.pk, scenario.request], sort_keys=True).encode()).hexdigest()
