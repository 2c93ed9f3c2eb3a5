"""The drafts of an incident's page, as `drafts.js` sends them and as people read them."""

import json
import re
from typing import Annotated, Any

from django.utils.translation import gettext as _
from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from kopis.centre.console.forms.incident import TICKS, IncidentForm
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.incidents.actions import drafts
from kopis.centre.incidents.models import Draft, Incident
from kopis.centre.incidents.queries import visible_to
from kopis.centre.web.pages import Request

_LONGEST_FIELD = 40_000  # a text of 255 parts
_Value = bool | Annotated[str, Field(max_length=_LONGEST_FIELD, pattern=r"^[^\x00]*$")]
_Known = Annotated[list[Annotated[int, Field(ge=0, lt=2**53)]], Field(max_length=100)]


class _Sent(BaseModel):
    """A tick's name is its field's and its value, such as `needs_fire=on`."""

    incident: int = Field(ge=1, lt=2**63)
    name: str = Field(pattern=rf"^({Draft.FORM}|{Draft.NOTE}|{Draft.TEXT})-[0-9]{{1,15}}$")
    values: dict[Annotated[str, Field(pattern="^[a-z_=]{1,30}$")], _Value] = Field(max_length=30)
    revision: int = Field(ge=0, lt=2**53)
    known: _Known | None = None


_SENT: TypeAdapter[list[_Sent]] = TypeAdapter(Annotated[list[_Sent], Field(max_length=30)])


def keep_sent(request: Request) -> None:
    """Those that came with this request. They are kept even if its action is then refused."""
    try:
        sent = _SENT.validate_json(request.POST.get("drafts", "[]"))
    except ValidationError:
        raise Refused(_("What you have typed is too long to be kept on the server.")) from None
    for one in sent:
        if incident := visible_to(request.user).filter(pk=one.incident).first():
            values = one.values if _changes_in(one.values) else {}
            drafts.keep(incident, one.name, values, one.revision, request.user, one.known)


def note_taken(request: Request, incident: Incident, kind: str, key: int, revision: int) -> None:
    """The form itself has been sent. In the action's transaction, so that nothing is offered twice."""
    if revision:
        known = [int(one) for one in re.findall(r"\d{1,15}", request.POST.get("known", ""))[:100]]
        drafts.keep(
            incident,
            f"{kind}-{key}",
            {},
            revision,
            request.user,
            [*known, revision] if "known" in request.POST else None,
        )


def kept(incident: Incident, user: User, kind: str, key: int) -> str:
    """For a form's `data-kept`."""
    own = incident.drafts.filter(author=user, name=f"{kind}-{key}").values("values", "revision").first()
    about = {"incident": incident.pk, "isOwn": incident.dispatcher_id == user.pk}
    return json.dumps({**about, **(own or {"values": {}, "revision": 0})})


def form_of(draft: Draft) -> IncidentForm:
    """As if its author pressed Save on closing the incident."""
    blank = IncidentForm(draft.incident)
    seen = blank.stored | _seen_in(draft.values)
    typed = {
        name: "on" if value is True else value for name, value in (seen | _changes_in(draft.values)).items()
    }
    typed = {name: value for name, value in typed.items() if isinstance(value, str)}
    return IncidentForm(draft.incident, typed | {"seen": json.dumps(seen)}, may_be_blank=True)


def ticks_in(draft: Draft) -> dict[str, bool]:
    return {
        name: True
        for name, value in _changes_in(draft.values).items()
        if name in TICKS and value in (True, "on")
    }


def words_of(draft: Draft) -> str:
    changes = _changes_in(draft.values)
    if draft.kind != Draft.FORM:
        return str(changes.get(draft.kind, "")).strip()
    form, said = IncidentForm(draft.incident), []
    for name in filter(changes.__contains__, form.fields):
        value = form.in_words(name, changes[name])
        said.append(f"{form.fields[name].label}: {_('yes') if value is True else value or '—'}")
    return "; ".join(said)


def _seen_in(values: dict[str, Any]) -> dict[str, Any]:
    """What the incident's form showed when its user began to type."""
    try:
        return TypeAdapter(dict[str, _Value]).validate_json(str(values.get("seen", "{}")))
    except ValidationError:
        raise Refused(_("Load the page again, then save.")) from None


def _changes_in(values: dict[str, Any]) -> dict[str, Any]:
    """Without what was typed and taken back."""
    seen = _seen_in(values)
    named = {
        name.partition("=")[0]: value for name, value in values.items() if name not in ("seen", "templates")
    }
    return {
        name: value
        for name, value in named.items()
        if (value != seen[name] if name in seen else isinstance(value, bool) or value.strip())
    }
