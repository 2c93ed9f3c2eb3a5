"""An app's messages in, and the dispatcher's replies out. Both go over the trunk that the app came by."""

import asyncio
from weakref import WeakValueDictionary

from kopis.centre.db import database
from kopis.centre.runtime import courier
from kopis.centre.sms.actions import APP_ROUTE
from kopis.centre.sms.models import Message
from kopis.centre.telephone.actions import chats
from kopis.centre.telephone.link.trunks import Trunks
from kopis.centre.telephone.models import AppChat
from kopis.ports.sip import Incoming
from kopis.protocols import sip
from kopis.protocols.sip import chat, emergency

_OK, _UNSUPPORTED = 200, 415
_AT_ONCE = 20


async def take(incoming: Incoming, trunks: Trunks) -> None:
    request = incoming.request
    if not (line := chat.read(request)):
        incoming.respond(_UNSUPPORTED, sip.Content((("Accept", "text/plain, multipart/mixed"),)))
        return
    begun = await database.call(chats.take, request, line, emergency.read(request), incoming.hop)
    incoming.respond(_OK)
    if begun:
        await _send(trunks, begun, chat.Line(begun.chat_id, begun.sent, chat.Kind.START, "", begun.is_legacy))


async def stop(trunks: Trunks, own: AppChat) -> None:
    if line := await database.call(chats.last_line, own):
        await _send(trunks, own, line)


class Replies:
    def __init__(self, trunks: Trunks) -> None:
        self._trunks = trunks
        self._turns: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def keep(self) -> None:
        batching = courier.Batching(_AT_ONCE, chats.replies_to_send, chats.note_outcomes)
        await courier.carry_many([APP_ROUTE], self._deliver, batching)

    async def _deliver(self, job: tuple[Message, AppChat | None]) -> tuple[Message, str]:
        """With why it was not taken. One chat's replies keep their order."""
        message, own = job
        if not own:
            return message, "no chat"
        async with self._turns.setdefault(own.number, asyncio.Lock()):
            line = await database.call(chats.next_line, own, chat.Kind.TEXT, message.text)
            return message, await _send(self._trunks, own, line)


async def _send(trunks: Trunks, own: AppChat, line: chat.Line) -> str:
    if not (hop := trunks.hop_of(own.hop)):
        return "no trunk"
    settings = trunks.settings
    reply_to = f"{sip.address_of('112', settings.host)}:{settings.address[1]}"
    request = trunks.new_request("MESSAGE", own.address, hop, chat.write(line, settings.host, reply_to))
    response = (await trunks.endpoint.ask(request, hop, trunks.credentials_at(hop))).response
    return "" if response.is_success else f"SIP {response.status}"
