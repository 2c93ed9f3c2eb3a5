"""Why a link is down. It is stored in English, and the usual causes are read in Czech too."""

from django.utils.translation import gettext_lazy as _

_USUAL = {
    "it is unplugged": _("it is unplugged"),
    "the modem does not answer": _("the modem does not answer"),
    "the PIN is wrong": _("the PIN is wrong"),
    "the SIM needs its PIN": _("the SIM needs its PIN"),
    "there is no SIM": _("there is no SIM"),
    "there is no network": _("there is no network"),
    "the operator refused it; there may be no credit": _("the operator refused it; there may be no credit"),
    "the user or the password is wrong": _("the user or the password is wrong"),
    "no connection": _("no connection"),
    "connection refused": _("connection refused"),
    "All connection attempts failed": _("All connection attempts failed"),
    "the relay is lost": _("the relay is lost"),
}


def in_words(cause: object) -> str:
    return ": ".join(str(_USUAL.get(part, part)) for part in str(cause).split(": "))
