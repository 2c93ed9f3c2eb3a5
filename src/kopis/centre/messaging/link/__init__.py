"""Opens the links of the file and of the pages, and follows the latter as they change."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

from kopis.centre import config
from kopis.centre.config import Config, MessagingLink, NodeRole
from kopis.centre.db import database, live
from kopis.centre.messaging import actions, queries
from kopis.centre.messaging.actions import links, receipts, storing
from kopis.centre.messaging.link import contacts, mail, modem, web
from kopis.centre.messaging.link.carrying import Opened
from kopis.centre.runtime import link_health
from kopis.centre.runtime.workers import IDLE_SECONDS, Worker, drain, keep_running

_KINDS: dict[type[MessagingLink], Callable[[Any, link_health.LinkHealth], Opened]] = {
    config.ModemLink: modem.OpenModem,
    config.SmsGateway: web.OpenGateway,
    config.AddressSystem: web.OpenAddressSystem,
    config.SmtpLink: mail.OpenSmtp,
    config.Mailbox: mail.OpenMailbox,
    config.ContactLink: contacts.OpenContact,
}


def workers(config: Config) -> list[Worker]:
    if not config.has_role(NodeRole.INTAKE):
        return []
    return [
        Worker("messages' links", partial(_keep_links_open, config.name)),
        Worker("messages as they came", partial(drain, storing.RAW_TOPIC, storing.decode_waiting)),
        Worker("incoming messages", partial(drain, storing.TOPIC, actions.read_next)),
        Worker("messages' receipts", partial(drain, receipts.TOPIC, receipts.match)),
    ]


async def _keep_links_open(node: str) -> None:
    running: dict[str, tuple[MessagingLink, asyncio.Task[None]]] = {}
    try:
        with live.subscribe(links.TOPIC) as news:
            while True:
                wanted = {
                    one.name: one for one in await database.call(queries.links) if one.node in (None, node)
                }
                for name in [name for name, (link, _task) in running.items() if wanted.get(name) != link]:
                    (task := running.pop(name)[1]).cancel()
                    await asyncio.wait([task])
                for name in wanted.keys() - running.keys():
                    running[name] = wanted[name], asyncio.create_task(_keep_open(wanted[name]))
                await news.wait(6 * IDLE_SECONDS)
    finally:
        for _link, task in running.values():
            task.cancel()
        await asyncio.gather(*(task for _link, task in running.values()), return_exceptions=True)


async def _keep_open(link: MessagingLink) -> None:
    health = link_health.watch(link.title)
    try:
        await keep_running(Worker(link.title, _KINDS[type(link)](link, health).run))
    finally:
        link_health.release(health)
