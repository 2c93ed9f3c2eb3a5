from contextlib import suppress

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident
from kopis.centre.radio.actions.calls import own_code
from kopis.centre.radio_nets import queries
from kopis.centre.radio_nets.models import Converter, Net
from kopis.centre.radio_nets.wording import worded
from kopis.protocols import ars
from kopis.protocols.ars import scene
from kopis.protocols.ars.scene import NetKind


@transaction.atomic
def begin(incident: Incident, by: User) -> None:
    """The usual start: the commander's net on K, and the link to the centre on the district's frequency."""
    incidents.hold_open(incident, "radio.operate", by)
    if incident.nets.exists():
        raise Refused(_("This incident has a plan already."))
    save(Net(incident=incident, kind=NetKind.COMMANDER, frequency="K", control=scene.COMMANDER), by)
    territory, centre = queries.territory_of(incident), ars.call_sign_of(own_code(incident.region))
    if territory and centre:
        save(Net(incident=incident, kind=NetKind.CENTRE, frequency=territory.frequency, control=centre), by)


@transaction.atomic
def save(part: Net | Converter, by: User) -> None:
    """A part that breaks a rule in itself is refused. What the plan as a whole lacks is shown with it."""
    incidents.hold_open(part.incident, "radio.operate", by)
    with suppress(ars.UnknownFrequency):
        part.frequency = ars.read_frequency(part.frequency).name
    is_new = part.pk is None
    part.save()
    if faults := [each for each in queries.findings(part.incident) if each.about == part.as_planned()]:
        raise Refused(" ".join(map(worded, faults)))
    if is_new and isinstance(part, Net):
        _enlist(part)
    journal.record("radio_nets.planned", by, part.incident, part=str(part))


@transaction.atomic
def remove(part: Net | Converter, by: User) -> None:
    """Also after the incident is closed: that is when converters are switched off (article 88)."""
    incidents.require_part_in(part.incident, "radio.operate", by)
    if isinstance(part, Net):
        incidents.hold_open(part.incident, "radio.operate", by)
    journal.record("radio_nets.removed", by, part.incident, part=str(part))
    part.delete()


def _enlist(net: Net) -> None:
    """The head of a new section or sector joins the commander's net, unless a sector's has them (90b)."""
    nets = Net.objects.filter(incident=net.incident)
    is_led = any(net.control in other.call_signs for other in nets.exclude(kind=NetKind.STAFF))
    commanders = nets.filter(kind=NetKind.COMMANDER).first()
    if commanders and net.kind in (NetKind.SECTION, NetKind.SECTOR) and not is_led:
        commanders.members = "\n".join([*commanders.call_signs, net.control])
        commanders.save(update_fields=["members"])
