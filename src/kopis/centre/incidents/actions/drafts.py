"""Unsent typing is kept with the incident, and follows its work. The journal knows nothing of it."""

from collections.abc import Collection, Mapping

from django.db import transaction
from django.db.models import QuerySet

from kopis.centre.core.models import User
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock_row
from kopis.centre.incidents.actions.incidents import require_part_in
from kopis.centre.incidents.models import Draft, Incident


@transaction.atomic
def keep(
    incident: Incident,
    name: str,
    values: Mapping[str, object],
    revision: int,
    by: User,
    known: Collection[int] | None = None,
) -> None:
    """Writes may overtake one another, so only a higher revision counts. Emptying wins a tie.

    `known` are the revisions that the sender's tab has had. Any other was typed elsewhere, and is set aside.
    """
    lock_row(Lock.INCIDENT, incident)
    require_part_in(incident, "incident.edit", by)
    draft = Draft.objects.get_or_create(incident=incident, author=by, name=name)[0]
    if revision > draft.revision or (revision == draft.revision and not values):
        if known is not None:
            _set_aside_unless_known(draft, known)
        draft.values, draft.revision = dict(values), revision
        draft.save()
        if by.pk != incident.dispatcher_id:  # nobody is shown what the incident's own dispatcher is typing
            announce(incident)


def _set_aside_unless_known(draft: Draft, known: Collection[int]) -> None:
    others = draft.incident.drafts.filter(author=draft.author, name__startswith=f"{draft.name}+")
    if others.filter(revision__in=known).delete()[0]:  # their tab has written again
        announce(draft.incident)
    if draft.values and draft.revision not in known:
        name, kept = (
            f"{draft.name}+{draft.revision % 10**5}",
            {"values": draft.values, "revision": draft.revision},
        )
        draft.incident.drafts.update_or_create(author=draft.author, name=name, defaults=kept)
        announce(draft.incident)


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
