"""E-mail as links: a server that takes mail, and a mailbox that is read."""

import asyncio
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import format_datetime, make_msgid

from django.db import transaction
from django.utils import timezone

from kopis.centre.config import Mailbox, SmtpLink
from kopis.centre.db import database
from kopis.centre.messaging import actions, queries
from kopis.centre.messaging.actions import storing
from kopis.centre.messaging.actions.receipts import Attempt
from kopis.centre.messaging.link.carrying import Carrier, Turn, Unsendable, keep_looking
from kopis.centre.messaging.models import Medium
from kopis.centre.runtime.link_health import LinkHealth
from kopis.centre.runtime.workers import back_off
from kopis.ports import mail


class OpenSmtp(Carrier):
    WINDOW = 3

    def __init__(self, link: SmtpLink, health: LinkHealth) -> None:
        super().__init__(link, health)
        self._link, self._is_refusing = link, False

    async def watch(self) -> None:
        await keep_looking(self._health, lambda: mail.reach(self._link.account), lambda: self._is_refusing)

    async def send(self, attempt: Attempt, turn: Turn) -> list[str]:
        await turn()
        try:
            await mail.send(self._link.account, self._written(attempt))
        except mail.MailRefused as refusal:
            raise Unsendable(str(refusal)) from None
        except mail.MailError as error:
            self._is_refusing = str(error).startswith("the server answers 5")
            raise
        self._is_refusing = False
        return []

    def _written(self, attempt: Attempt) -> EmailMessage:
        message, written, sender = attempt.message, EmailMessage(), self._link.sender
        written["From"] = Address(attempt.sender, *sender.split("@"))
        written["To"], written["Subject"] = message.address, message.title
        written["Date"] = format_datetime(timezone.localtime())
        written["Message-ID"] = make_msgid(domain=sender.partition("@")[2])
        written["Auto-Submitted"] = "auto-generated"  # RFC 3834: no "out of office" comes back
        if message.leave_url:  # RFC 8058
            written["List-Unsubscribe"] = f"<{message.leave_url}>"
            written["List-Unsubscribe-Post"] = "List-Unsubscribe=One-Click"
        written.set_content(message.text, cte="quoted-printable")
        written.policy = written.policy.clone(max_line_length=998)  # a folded address is no address
        return written


class OpenMailbox:
    def __init__(self, link: Mailbox, health: LinkHealth) -> None:
        self._link, self._health = link, health
        self._whose = f"{link.user} {link.host} {link.folder}"

    async def run(self) -> None:
        pauses = back_off(1, 60)
        while True:
            try:
                await self._read()
            except mail.MailError as error:
                pauses = pauses if self._health.is_down else back_off(1, 60)
                self._health.report(False, str(error))
            await asyncio.sleep(next(pauses))

    async def _read(self) -> None:
        link = self._link
        kept = await database.call(queries.memory_of, link.name)
        read = mail.Place(*kept["place"]) if kept.get("whose") == self._whose else None
        async with mail.mailbox(link.account) as box:
            while True:
                place, mails = await box.fetch(link.folder, read)
                if place != read:
                    await database.call(self._store, place, mails)
                read = place
                self._health.report(True)
                await asyncio.sleep(0 if mails else link.poll_seconds)

    @transaction.atomic
    def _store(self, place: mail.Place, mails: list[mail.Mail]) -> None:
        for one in mails:
            storing.store_raw(self._link.name, Medium.MAIL, one.content, str(one.place), one.arrived_at)
        actions.remember(self._link.name, whose=self._whose, place=place)
