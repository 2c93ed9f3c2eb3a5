"""Unsent typing is kept with the incident, and follows its work. The journal knows nothing of it."""

from collections.abc import Mapping

from django.db import transaction
from django.db.models import QuerySet

from kopis.centre.core.models import User
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock_row
from kopis.centre.incidents.actions.incidents import require_part_in
from kopis.centre.incidents.models import Draft, Incident


@transaction.atomic
def keep(incident: Incident, name: str, values: Mapping[str, object], revision: int, by: User) -> None:
    """Writes may overtake one another, so only a higher revision counts. Emptying wins a tie."""
    lock_row(Lock.INCIDENT, incident)
    require_part_in(incident, "incident.edit", by)
    draft = Draft.objects.get_or_create(incident=incident, author=by, name=name)[0]
    if revision > draft.revision or (revision == draft.revision and not values):
        draft.values, draft.revision = dict(values), revision
        draft.save()
        if by.pk != incident.dispatcher_id:  # nobody is shown what the incident's own dispatcher is typing
            announce(incident)


def pass_on(drafts: QuerySet[Draft], incident: Incident, to: User) -> None:
    """Where `to` has typed too, the draft stays its author's, and the page shows it to the others."""
    for draft in list(drafts.exclude(values={})):
        own = Draft.objects.get_or_create(incident=incident, author=to, name=draft.name)[0]
        if not own.values:
            own.values, own.revision = draft.values, max(own.revision, draft.revision) + 1
            own.save()
            empty(draft)


def empty(draft: Draft) -> None:
    Draft.objects.filter(pk=draft.pk).update(values={})
    announce(draft.incident)


def announce(incident: Incident) -> None:
    live.publish(f"{subject_of(incident)}/drafts")
