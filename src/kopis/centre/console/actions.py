"""What spans an incident and its calls and chats."""

from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.callers.models import TURN
from kopis.centre.core import database
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.desks.models import Work
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident
from kopis.centre.sms import actions as sms


@transaction.atomic
def conclude(incident: Incident, outcome: Incident.Outcome, by: User, seen: dict[int, int]) -> None:
    """Ends the user's own chats with it. `seen` holds the revision of each that they have read."""
    database.take_turn(TURN)
    chats = Work.objects.filter(kind="sms", contact__ties__incident=incident, contact__ties__frozen_at=None)
    for work in chats.exclude(state=Work.State.DONE).select_related("contact", "desk__user"):
        if not (work.contact and work.is_held_by(by)):
            raise Refused(_("The conversation with {number} is still open.").format(number=work.contact))
        sms.end(work.contact, by, seen.get(work.contact.pk, 0))
    incidents.conclude(incident, outcome, by)
