"""Who uses the nodes over HTTP: the railway, those who warn the public, and dispatchers in a race."""

import asyncio
import itertools
import re
import time
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

import httpx

from kopis.drill.railway.detectors import DETECTORS
from kopis.protocols import ddts
from tests.faults.cluster.evidence import FIRST_ADDRESS, Order
from tests.support.centre import PASSWORD

DISPATCHERS = ("desk1", "desk2", "chief")


def siren_table(pairs):
    """So many pairs on each layer. A pair stands in two towns, so that a warning to both needs approval."""
    towns = ("49.1842,15.4528", "49.3961,15.5912")
    paged = (
        f"Siren {FIRST_ADDRESS + n},electronic,{towns[n % 2]},{FIRST_ADDRESS + n}," for n in range(2 * pairs)
    )
    on_dmr = (f"Siren {n},electronic,{towns[n % 2]},,{n}" for n in range(1, 2 * pairs + 1))
    return "\n".join(["name,kind,latitude,longitude,pocsag_address,dmr_address", *paged, *on_dmr])


class People:
    def __init__(self, nodes, tokens, evidence, random, patience):
        self._patience = patience
        self._nodes, self._tokens, self._evidence, self._random = nodes, tokens, evidence, random
        self._client = _client()
        self._serials = itertools.count()
        self._sirens = {}

    async def prepare(self):
        values = {
            "warning.fresh_seconds": 5,
            "desks.wrap_up_seconds": 0,
            "desks.sms_percent": 100,
            "desks.take_by_hand": True,
        }
        for name, value in values.items():
            await self.api("PUT", f"/parameters/{name}", "admin", json={"value": value})
        sirens = []
        while items := (await self.api("GET", f"/sirens?limit=1000&offset={len(sirens)}", "admin"))["items"]:
            sirens += [(int(item["name"].split()[1]), item["id"]) for item in items]
        for address, key in sorted(sirens):
            self._sirens.setdefault(1 if address >= FIRST_ADDRESS else 2, []).append((address, key))

    async def close(self):
        await self._client.aclose()

    async def api(self, method, path, role, key=None, **options):
        """Tries node after node, as a proxy would, until one answers. A refusal gives None."""
        headers = {
            "Authorization": f"Bearer {self._tokens[role]}",
            **({"Idempotency-Key": key} if key else {}),
        }
        for tries, node in enumerate(itertools.cycle(self._random.sample(self._nodes, len(self._nodes)))):
            with suppress(httpx.TransportError):
                url, patience = f"{node.url}/api/v1{path}", self._patience * min(1 + tries, 10)
                answer = await self._client.request(method, url, headers=headers, timeout=patience, **options)
                if self._judge(answer) < 500:
                    assert answer.status_code in (200, 201, 204, 409), answer.text
                    return answer.json() if answer.status_code in (200, 201) else None
            await asyncio.sleep(0.1)
        raise AssertionError

    async def report_fire(self):
        serial = next(self._serials)
        event = replace(DETECTORS[serial % len(DETECTORS)], sensor_id=f"S-{serial}")
        body = ddts.write_json([event], datetime.now(UTC))
        answer = await self.api("POST", "/railway/alarms", "railway", content=body)
        self._evidence.railway.append((body, answer["alarms"][0]["id"]))

    async def warn(self, layer=1, *, needs_approval=False, is_approved=True, stop_after=None):
        pair, self._sirens[layer] = self._sirens[layer][:2], self._sirens[layer][2:]
        addresses, devices = zip(*pair[: 1 + needs_approval], strict=True)
        self._evidence.orders.append(
            order := Order(addresses, is_on_layer2=layer == 2, needs_approval=needs_approval)
        )
        wanted = {"preset": "general-warning", "devices": devices}
        answer = await self.api("POST", "/warnings", "dispatcher", str(addresses), json=wanted)
        order.id, order.air_time = answer["id"], answer["air_time"]
        if needs_approval:
            if not is_approved:
                return
            await asyncio.sleep(2)
            order.approval_asked_at = time.monotonic()
            await self.api("POST", f"/warnings/{order.id}/approve", "supervisor")
        order.released_by = time.monotonic()
        if stop_after is not None:
            await asyncio.sleep(stop_after)
            order.stop_asked_at = time.monotonic()
            if await self.api("POST", f"/warnings/{order.id}/stop", "dispatcher"):
                order.stopped_by = time.monotonic()

    async def keep_dispatching(self, find_text):
        """All three, each on another node, reach for the same text, and all try to answer it."""
        desks = {name: _client() for name in DISPATCHERS}
        try:
            while True:
                with suppress(httpx.HTTPError):
                    await self._race(desks, find_text)
                await asyncio.sleep(4)
        finally:
            for desk in desks.values():
                await desk.aclose()

    async def _race(self, desks, find_text):
        seats = dict(zip(desks, self._random.sample(self._nodes, len(desks)), strict=True))

        async def visit(name, path, data=None):
            desk, url = desks[name], seats[name].url + path
            headers = {"X-CSRFToken": desk.cookies.get("csrftoken", ""), "HX-Request": "true"}
            headers["Origin"] = seats[name].url
            answer = await (desk.get(url) if data is None else desk.post(url, data=data, headers=headers))
            if self._judge(answer) >= 500:
                answer.raise_for_status()
            return answer

        async def everyone(step):
            for outcome in await asyncio.gather(*map(step, desks), return_exceptions=True):
                if isinstance(outcome, BaseException):
                    raise outcome

        async def write(name):
            text = f"Reply {next(self._serials)} by {name}"
            if (await visit(name, f"/contacts/{chat}/send/", {"text": text})).status_code == 204:
                self._evidence.replies.append((chat, name, text))

        for name in (name for name, desk in desks.items() if "kopis_live" not in desk.cookies):
            await visit(name, "/login/")
            await visit(name, "/login/", {"username": name, "password": PASSWORD})
        if not (waiting := await find_text()):
            return
        [(work, chat)] = waiting
        await everyone(lambda name: visit(name, f"/work/{work}/take/", {}))
        await everyone(write)
        for name in {writer for key, writer, _text in self._evidence.replies[-3:] if key == chat}:
            page = await visit(name, (await visit(name, f"/work/{work}/")).headers["Location"])
            if seen := re.search(r'id="end-chat"[^>]*name="seen"\s+value="(\d+)"', page.text):
                await visit(name, f"/contacts/{chat}/end/", {"seen": seen[1]})

    def _judge(self, answer):
        if answer.status_code == 500:
            self._evidence.server_errors.append(str(answer.request.url))
        return answer.status_code


def _client():
    return httpx.AsyncClient(trust_env=False, timeout=10, verify=False)  # it loads no certificates
