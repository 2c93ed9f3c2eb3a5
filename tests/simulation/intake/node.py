"""The centre's own binds, look-ups, webhooks and deadlines, on the moved clock."""

import asyncio
from contextlib import ExitStack, contextmanager
from functools import partial
from types import SimpleNamespace
from unittest.mock import patch

from django.conf import settings

from kopis.centre.callers import sources
from kopis.centre.config import Config
from kopis.centre.desks.actions import presence
from kopis.centre.runtime import deadlines, link_health, webhooks
from kopis.centre.runtime.models import Lane
from kopis.centre.sms import link
from kopis.ports import http
from tests.simulation.clock import NEVER, moved_clock
from tests.simulation.intake.outside import Servers, Smsc
from tests.simulation.intake.story import SERVICES

_URL = "http://127.0.0.1:1"


def _config_of(story):
    endpoints = [
        {
            "name": name,
            "url": f"{_URL}/{name}",
            "secret": "made up for stories",
            "events": ["incident"],
            "service": name,
        }
        for name in SERVICES
        if name[0] in story.endpoints
    ]
    return Config.model_validate(
        {
            "data_dir": settings.KOPIS.data_dir,
            "smpp": [{"name": "o2", "window": 2, "keep_alive": 600}],
            "location": [{"name": "o2", "url": f"{_URL}/location"}],
            "needs_register": {"url": f"{_URL}/register"},
            "webhook": endpoints,
        }
    )


@contextmanager
def running(story):
    with moved_clock([link]) as loop, ExitStack() as stack:
        smsc, servers, config = Smsc(loop), Servers(loop, story.phones), _config_of(story)
        for change in (
            (link, "bound", smsc.bound),
            (http, "request", servers.request),
            (link_health, "watch", link_health.LinkHealth),
            (sources, "_AT_ONCE", 2),
            (sources._Source, "watch_connection", lambda _: asyncio.sleep(NEVER)),
            (presence, "ABSENT_AFTER_SECONDS", NEVER),  # in place of an open console's beat
            (presence, "_STARTED", -2 * NEVER),
        ):
            stack.enter_context(patch.object(*change))
        stack.callback(setattr, settings, "KOPIS", settings.KOPIS)
        settings.KOPIS = config
        jobs = [worker.run for worker in (*link.workers(config), *webhooks.couriers(config))]
        tasks = [loop.create_task(job()) for job in (*jobs, partial(deadlines.keep, Lane.ROUTINE))]
        try:
            yield SimpleNamespace(loop=loop, smsc=smsc, servers=servers, tasks=tasks)
        finally:
            loop.end(tasks)
