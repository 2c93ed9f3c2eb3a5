"""Inspections (articles 129 to 136) and interference (103 to 106)."""

from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.radio_office.actions.days import check_day
from kopis.centre.radio_office.models import Inspection, Interference, InterferenceStep

_Step = InterferenceStep.Kind


@transaction.atomic
def save_inspection(inspection: Inspection, by: User) -> None:
    """Once its record is signed, only the word to the General Directorate can be added."""
    require(by, "radio.manage", inspection.territory)
    inspection.findings = "\n".join(inspection.findings.splitlines())
    signed = Inspection.objects.select_for_update().filter(pk=inspection.pk or 0).exclude(signed_on=None)
    for stored in signed.values():
        if any(getattr(inspection, name) != value for name, value in stored.items() if name != "reported_on"):
            raise Refused(_("A signed record can't be changed."))
    check_day(inspection.done_on)
    check_day(inspection.reported_on)
    check_day(inspection.signed_on, inspection.done_on)
    if inspection.done_on and not inspection.findings:
        raise Refused(_("Write the findings of an inspection that was carried out (art. 134)."))
    if inspection.signed_on and not (inspection.done_on and inspection.signers):
        raise Refused(_("A signed record needs the day of the inspection, and who signed it."))
    inspection.save()
    journal.record("radio_office.inspection", by, inspection, subject=inspection.subject)


@transaction.atomic
def report_interference(interference: Interference, by: User) -> None:
    require(by, "radio.write_logs", interference.territory)
    check_day(interference.began_on)
    _take(interference, _Step.REPORTED, "", by)


@transaction.atomic
def follow_up(interference: Interference, step: str, text: str, level_seen: int, by: User) -> None:
    """The net's control radio passes it to the region; from there on it is the radio officer's."""
    interference.refresh_from_db(from_queryset=Interference.objects.select_for_update())
    is_operators = step == _Step.NOTE or interference.level == Interference.Level.NET
    require(by, "radio.write_logs" if is_operators else "radio.manage", interference.territory)
    if interference.ended_on or interference.level != level_seen:
        raise Refused(_("Someone has just moved this report on. Look at it again."))
    if step == _Step.PASSED_ON and interference.next_level:
        interference.level = interference.next_level
    elif step == _Step.ENDED:
        interference.ended_on = timezone.localdate()
    elif step != _Step.NOTE:
        raise Refused(_("This step can't be taken."))
    _take(interference, _Step(step), text, by)


def _take(interference: Interference, step: InterferenceStep.Kind, text: str, by: User) -> None:
    interference.moved_on = timezone.localdate()
    interference.save()
    interference.steps.create(kind=step, level=interference.level, text=text, author=by)
    facts: dict[str, Any] = {"interference": str(interference), "step": step, "level": interference.level}
    journal.record("radio_office.interference", by, interference, **facts)
