"""E-mail: out by SMTP, and in from a mailbox by IMAP, which is only read."""

import asyncio
import imaplib
import re
import socket
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from datetime import datetime
from email import message_from_bytes, policy
from email.message import EmailMessage
from email.utils import parseaddr
from typing import NamedTuple

import aiosmtplib
import lxml.html

from kopis.errors import KopisError
from kopis.ports._link import reason
from kopis.ports.accounts import Account

MOST_BYTES = 256 * 1024
"""Of a mail that is read. Its text comes before its attachments."""
_SECONDS = 20
_MOST_AT_ONCE = 20


class MailError(KopisError):
    """The server can't be reached, or will not serve this account."""


class MailRefused(MailError):
    """The server will never take this one mail."""


class Place(NamedTuple):
    """How far a folder has been read. Its numbers hold for as long as `validity` does (RFC 9051, 2.3.1.1)."""

    validity: int
    last: int


class Mail(NamedTuple):
    place: Place
    content: bytes
    arrived_at: datetime | None


class Words(NamedTuple):
    sender: str
    subject: str
    text: str


@asynccontextmanager
async def outgoing(account: Account) -> AsyncIterator[aiosmtplib.SMTP]:
    """A connection that is logged in. No password is sent unless the security that was asked for is there."""
    client = aiosmtplib.SMTP(
        hostname=account.host,
        port=account.port,
        username=account.user or None,
        password=account.password or None,
        use_tls=account.security == "tls",
        start_tls=account.security == "starttls",
        local_hostname="kopis.localdomain",  # or it would ask the DNS first
        timeout=_SECONDS,
    )
    try:
        async with client:
            yield client
    except aiosmtplib.SMTPRecipientsRefused as error:
        code = error.recipients[0].code
        raise (MailRefused if code >= 500 else MailError)(
            f"the server refuses the recipient ({code})"
        ) from None
    except aiosmtplib.SMTPAuthenticationError:
        raise MailError("the user or the password is wrong") from None
    except aiosmtplib.SMTPResponseException as error:  # its text may quote an address
        raise MailError(f"the server answers {error.code}") from None
    except (aiosmtplib.SMTPException, OSError) as error:
        raise MailError(reason(error.__cause__ if isinstance(error.__cause__, OSError) else error)) from None


async def send(account: Account, message: EmailMessage) -> None:
    async with outgoing(account) as client:
        await client.send_message(message)


async def reach(account: Account) -> None:
    async with outgoing(account):
        pass


class Mailbox:
    """imaplib blocks, so each step runs in a thread."""

    def __init__(self, box: imaplib.IMAP4) -> None:
        self._box = box

    async def fetch(self, folder: str, read: Place | None) -> tuple[Place, list[Mail]]:
        """The mails after `read`, and the place after them. What is there the first time is not news."""
        return await asyncio.to_thread(_fetch, self._box, folder, read)


@asynccontextmanager
async def mailbox(account: Account) -> AsyncIterator[Mailbox]:
    try:
        box = await asyncio.to_thread(_connect, account)
        try:
            await asyncio.to_thread(_log_in, box, account)
            yield Mailbox(box)
        finally:
            with suppress(OSError):
                box.sock.shutdown(socket.SHUT_RDWR)  # it wakes a thread that is still reading
            with suppress(OSError):
                box.shutdown()
    except (imaplib.IMAP4.error, OSError, UnicodeError) as error:
        raise MailError(reason(error)) from None


def _connect(account: Account) -> imaplib.IMAP4:
    if account.security == "tls":
        return imaplib.IMAP4_SSL(
            account.host, account.port, ssl_context=ssl.create_default_context(), timeout=_SECONDS
        )
    return imaplib.IMAP4(account.host, account.port, _SECONDS)


def _log_in(box: imaplib.IMAP4, account: Account) -> None:
    if account.security == "starttls":
        box.starttls(ssl.create_default_context())
    try:
        box.login(account.user, account.password)
    except imaplib.IMAP4.abort:
        raise
    except imaplib.IMAP4.error:
        raise MailError("the user or the password is wrong") from None


def _fetch(box: imaplib.IMAP4, folder: str, read: Place | None) -> tuple[Place, list[Mail]]:
    if box.select(f'"{folder}"', readonly=True)[0] != "OK":
        raise MailError(f"there is no folder {folder}")
    validity = int(box.response("UIDVALIDITY")[1][0])
    is_known = read is not None and read.validity == validity
    last = read.last if read and is_known else 0
    found = box.uid("SEARCH", "UID", f"{last + 1}:*" if is_known else "*")[1][0] or b""
    new = sorted(uid for uid in map(int, found.split()) if uid > last)  # `n:*` always finds the newest
    if not is_known:
        return Place(validity, max(new, default=0)), []
    mails = []
    for uid in new[:_MOST_AT_ONCE]:
        answer, last = box.uid("FETCH", str(uid), f"(INTERNALDATE BODY.PEEK[]<0.{MOST_BYTES}>)")[1], uid
        for head, content in (one for one in answer if isinstance(one, tuple)):
            mails.append(Mail(Place(validity, uid), content, _arrival_in(head)))
    return Place(validity, last), mails


def words_of(content: bytes) -> Words:
    message = message_from_bytes(content, policy=policy.default)
    body = message.get_body(("plain", "html"))
    text = str(body.get_content()) if body else ""
    if body and body.get_content_subtype() == "html" and text.strip():
        page = lxml.html.document_fromstring(text)
        for unseen in list(page.iter("head", "script", "style")):
            unseen.drop_tree()
        for block in page.iter("br", "p", "div", "tr", "li", "td", "th", "h1", "h2", "h3"):
            block.tail = (" " if block.tag in ("td", "th") else "\n") + (block.tail or "")
        text = str(page.text_content())
    return Words(parseaddr(str(message["From"] or ""))[1].lower(), str(message["Subject"] or ""), text)


def _arrival_in(head: bytes) -> datetime | None:
    written = re.search(rb'INTERNALDATE " ?([^"]+)"', head)
    return datetime.strptime(written[1].decode(), "%d-%b-%Y %H:%M:%S %z") if written else None
