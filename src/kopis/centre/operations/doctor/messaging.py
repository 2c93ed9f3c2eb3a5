"""Trying the links for messages. No text is sent, no relay closes, and no PIN is entered."""

import asyncio

from kopis.centre.config import (
    AddressSystem,
    ContactLink,
    Mailbox,
    MessagingLink,
    ModemLink,
    SmsGateway,
    SmtpLink,
)
from kopis.ports import http, mail
from kopis.ports.contact import contact
from kopis.ports.modem import Modem, ModemError
from kopis.ports.relay import Relay
from kopis.ports.serial import SerialLine


async def try_link(link: MessagingLink) -> str:
    match link:
        case ModemLink():
            return await _try_modem(link)
        case SmtpLink():
            await mail.reach(link.account)
            return "the server accepts the account"
        case Mailbox():
            async with mail.mailbox(link.account) as box:
                await box.fetch(link.folder, None)
            return "the folder can be read"
        case ContactLink():
            with contact(link.pin) as is_closed:
                return "closed" if is_closed() else "open"
        case AddressSystem(relay=str(pin)):
            async with Relay(pin):
                return "the relay can be driven"
    assert isinstance(link, SmsGateway | AddressSystem)
    await http.reach(link.proxy or link.url.get_secret_value())
    return "takes a connection"


async def _try_modem(link: ModemLink) -> str:
    async with SerialLine(link.port, link.baud) as line:
        listening = asyncio.create_task((modem := Modem(line)).listen())
        try:
            await modem.prepare()
            condition = await modem.condition()
        except ModemError as error:
            if link.pin and "needs its PIN" in str(error):  # a wrong one, tried at every check, would lock it
                return "it answers; the node will enter the PIN"
            raise
        finally:
            listening.cancel()
    if not condition.has_network:
        raise ModemError("there is no network")
    return f"signal {condition.dbm or '?'} dBm, {condition.used} of {condition.room} places on the SIM taken"
