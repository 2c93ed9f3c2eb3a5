"""A contact as a link. Each time that it becomes active is a message from the link's own name."""

import asyncio

from django.conf import settings
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from kopis.centre.config import ContactLink
from kopis.centre.db import database
from kopis.centre.messaging import actions, queries
from kopis.centre.messaging.actions import storing
from kopis.centre.messaging.models import Medium
from kopis.centre.runtime.link_health import LinkHealth
from kopis.ports.contact import ContactError, Reader, contact

_LOOK_SECONDS, _STEADY_LOOKS, _RETRY_SECONDS = 0.05, 4, 1


class OpenContact:
    def __init__(self, link: ContactLink, health: LinkHealth) -> None:
        self._link, self._health = link, health
        self._is_alarm_unstored = False

    async def run(self) -> None:
        while True:
            try:
                with contact(self._link.pin) as is_closed:
                    await self._follow(is_closed)
            except ContactError as error:
                self._health.report(False, str(error))
            await asyncio.sleep(_RETRY_SECONDS)

    async def _follow(self, is_closed: Reader) -> None:
        """An alarm that lasts over a restart counts once. One that the database has refused is kept."""
        known, differing = bool((await database.call(queries.memory_of, self._link.name)).get("is_active")), 0
        while True:
            differing = differing + 1 if (is_closed() != self._link.normally_closed) != known else 0
            self._health.report(True)
            if differing == _STEADY_LOOKS or self._is_alarm_unstored:
                known, differing = self._is_alarm_unstored or not known, 0
                self._is_alarm_unstored = known
                await database.call(_note, self._link.name, known)
                self._is_alarm_unstored = False
            await asyncio.sleep(_LOOK_SECONDS)


@transaction.atomic
def _note(name: str, is_active: bool) -> None:
    actions.remember(name, is_active=is_active)
    if is_active:
        with translation.override(settings.LANGUAGE_CODE):
            storing.store(
                name, Medium.CONTACT, name, _("The contact {name} signals an alarm.").format(name=name)
            )
