"""A form for each kind of link. What it leaves out keeps its default, or belongs in `kopis.toml`."""

from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from kopis.centre.config import MESSAGING_TABLES
from kopis.centre.messaging.models import StoredLink

KINDS = {
    "sms_gateway": _("SMS gateway"),
    "modem": _("GSM modem"),
    "smtp": _("Outgoing e-mail"),
    "mailbox": _("Mailbox for alarms"),
    "contact": _("Fire panel's contact"),
    "address_system": _("Town's loudspeakers"),
}
HINTS = {
    "sms_gateway": _(
        "Copy the address from your gateway's manual. Write {number} and {text} where those belong, and"
        " {secret} for its password."
    ),
    "modem": _("A modem with a SIM, plugged into this machine. It also receives alarms and answers."),
    "smtp": _("The server by which your mail leaves, as your mail program has it."),
    "mailbox": _("Kopis reads what comes from now on, and changes nothing in the mailbox."),
    "contact": _("A rule for incoming alarms, with this name as its sender, says what it means."),
    "address_system": _("A warning starts them by a request to this address, or by closing a relay."),
}
_FIRST_NAMES = dict(zip(KINDS, ("SMS", "SIM", "e-mail", "KOPIS", "EPS", "MIS"), strict=True))


def _line(label: Any, hint: Any = "", *, required: bool = False) -> forms.CharField:
    return forms.CharField(label=label, help_text=hint, required=required, max_length=2000)


def _secret(label: Any, hint: Any = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"}, render_value=True)
    return forms.CharField(label=label, help_text=hint, required=False, max_length=500, widget=widget)


def _text(label: Any, hint: Any = "", *, required: bool = False) -> forms.CharField:
    widget = forms.Textarea({"rows": 2, "spellcheck": "false", "autocapitalize": "off"})
    return forms.CharField(label=label, help_text=hint, required=required, max_length=2000, widget=widget)


def _fields_of(kind: str) -> dict[str, forms.Field]:
    account = {
        "host": _line(_("Server"), required=True),
        "port": forms.IntegerField(
            label=_("Port"), required=False, help_text=_("Without it, the usual one.")
        ),
        "user": _line(_("User"), required=kind == "mailbox"),
        "password": _secret(_("Password")),
    }
    request = {
        "body": _text(_("Body"), _("Only if the request is a POST.")),
        "secret": _secret(_("Secret"), _("It stands for {secret}.")),
        "authorization": _secret(_("Authorization header")),
        "success": _line(_("A good answer contains"), _("For a server that says 200 to everything.")),
    }
    sending = {
        "per_minute": forms.FloatField(label=_("At most, per minute"), required=False),
        "rank": forms.IntegerField(
            label=_("Rank"), required=False, help_text=_("The lowest is tried first.")
        ),
    }
    texts = sending | {
        "accents": forms.BooleanField(label=_("Keep accents, at twice the parts"), required=False),
        "emergency": forms.BooleanField(label=_("What comes in is an emergency text"), required=False),
    }
    example = "https://gateway.example/send?key={secret}&to={number}&text={text}"
    fields: dict[str, dict[str, Any]] = {
        "sms_gateway": {
            "url": _text(_("Address of the request"), example, required=True),
            **request,
            **texts,
        },
        "modem": {"port": _line(_("Port"), "/dev/ttyUSB0", required=True), "pin": _secret("PIN"), **texts},
        "smtp": {"sender": _line(_("Sender's address"), required=True), **account, **sending},
        "mailbox": {**account, "folder": _line(_("Folder"))},
        "contact": {
            "pin": _line(_("Input"), "cts:/dev/ttyUSB1, gpio:17", required=True),
            "normally_closed": forms.BooleanField(label=_("It opens on an alarm"), required=False),
        },
        "address_system": {
            "url": _text(_("Address of the request"), "http://192.0.2.10/play?text={text}"),
            "stop_url": _text(_("Address that stops them")),
            **request,
            "relay": _line(_("Or a relay"), "rts:/dev/ttyUSB1, gpio:17"),
            "seconds": forms.FloatField(label=_("Seconds for which it closes"), required=False),
        },
    }
    return {"name": _line(_("Name of the link"), required=True), **fields[kind]}


class LinkForm(forms.Form):
    """No stored secret is ever sent to the browser. Left empty, it stays as it is."""

    def __init__(self, data: QueryDict | None, row: StoredLink) -> None:
        self.row, known = row, MESSAGING_TABLES[row.kind].model_fields
        super().__init__(data, initial=row.values or {"name": _FIRST_NAMES[row.kind]})
        self.fields = _fields_of(row.kind)
        for name, field in self.fields.items():
            if isinstance(field.widget, forms.PasswordInput):
                self.initial = {**self.initial, name: ""}
                field.widget.attrs["placeholder"] = "••••••" * bool(row.values.get(name))
            elif type(default := known[name].default) in (int, float, str):
                field.widget.attrs["placeholder"] = default

    @property
    def values(self) -> dict[str, Any]:
        secrets = [
            name for name, field in self.fields.items() if isinstance(field.widget, forms.PasswordInput)
        ]
        kept = {name: value for name, value in self.row.values.items() if name in secrets}
        return kept | {name: value for name, value in self.cleaned_data.items() if value not in ("", None)}
