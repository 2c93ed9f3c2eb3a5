from django.utils.translation import gettext as _

from kopis.centre.core.autodiscover import autodiscover
from kopis.centre.core.errors import Refused
from kopis.centre.imports.kinds import Import


def offered() -> dict[str, Import]:
    return {offer.kind: offer for room in autodiscover("imports") for offer in room.IMPORTS}


def of_kind(kind: str) -> Import:
    if kind not in (offers := offered()):
        message = _("“{kind}” is not one of: {kinds}")
        raise Refused(message.format(kind=kind, kinds=", ".join(sorted(offers))))
    return offers[kind]
