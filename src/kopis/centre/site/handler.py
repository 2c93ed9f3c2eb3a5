"""Hands each request to Django in one thread, from its first middleware to its last.

Django's own handler starts a thread and opens the database for each request, and goes back to the event loop
between any two steps of middleware. That takes longer than most of our pages do.
"""

import asyncio
import contextvars
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from django.core.handlers.asgi import ASGIHandler
from django.core.signals import request_started
from django.db import close_old_connections, reset_queries
from django.http import HttpRequest, HttpResponseBase

from kopis.centre.db import database
from kopis.centre.web.limits import MOST_AT_ONCE


class Handler(ASGIHandler):
    def __init__(self) -> None:
        self.load_middleware(is_async=False)
        # These would run in a thread of their own, which has no connection. `_answer` releases it.
        request_started.disconnect(close_old_connections)
        request_started.disconnect(reset_queries)
        # A thread is added only when all are busy, so a STOP never waits behind slow pages.
        self._threads = ThreadPoolExecutor(sum(MOST_AT_ONCE.values()), thread_name_prefix="request")

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        await self.handle(scope, receive, send)

    async def run_get_response(self, request: HttpRequest) -> HttpResponseBase:
        loop, context = asyncio.get_running_loop(), contextvars.copy_context()
        answering = loop.run_in_executor(self._threads, context.run, self._answer, request)
        try:
            return await asyncio.shield(answering)
        except asyncio.CancelledError:
            await answering  # the sender has hung up, but the view still needs the body
            raise

    def _answer(self, request: HttpRequest) -> HttpResponseBase:
        went_well = False
        try:
            response = self.get_response(request)
            went_well = response.status_code < 400
            return response
        finally:
            database.release(is_reusable=went_well)
