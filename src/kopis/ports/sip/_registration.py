"""Staying registered at a provider or an exchange (RFC 3261, 10.2)."""

import asyncio
import secrets
from collections.abc import Callable
from typing import NoReturn

from kopis.ports.sip._client import Outcome
from kopis.ports.sip._endpoint import Endpoint
from kopis.ports.sip._links import Hop
from kopis.protocols.sip import Address, Content, Dialog, Uri, fields
from kopis.protocols.sip.digest import Credentials

# In seconds.
_LIFETIME, _SHORTEST_LIFETIME, _LONGEST_LIFETIME = 300, 2, 86_400
_FIRST_PAUSE, _LONGEST_PAUSE = 1, 60
_KEEP_ALIVE = 20  # many a NAT forgets after 30

_TOO_BRIEF, _NOT_LET_IN = 423, (401, 403, 407)


async def keep_registered(
    endpoint: Endpoint, hop: Hop, address: str, credentials: Credentials, report: Callable[[bool, str], None]
) -> NoReturn:
    """Tells `report` of each try: whether `address` is registered, and if not, why.

    It never unregisters, so that calls still reach a node that restarts.
    """
    registrar = f"{address.partition(':')[0]}:{address.rpartition('@')[2]}"
    call_id, tag = secrets.token_hex(16), secrets.token_hex(8)
    lifetime, pause, sequence = _LIFETIME, _FIRST_PAUSE, 0
    while True:
        binding = Dialog(call_id, address, tag, address, "", registrar, local_sequence=sequence)
        _, request = binding.request("REGISTER", Content((("Expires", str(lifetime)),)))
        outcome = await endpoint.ask(request, hop, credentials)
        response, sequence = outcome.response, outcome.request.sequence
        least = fields.number(response.header("Min-Expires")) or 0
        if response.status == _TOO_BRIEF and lifetime < least <= _LONGEST_LIFETIME:
            lifetime = least
        elif response.is_success and (granted := _granted(outcome, lifetime)):
            report(True, "")
            pause = _FIRST_PAUSE
            await _keep_open(endpoint, hop, max(min(granted, lifetime), _SHORTEST_LIFETIME) / 2)
        else:
            report(
                False, f"{response.status} {'No time granted' if response.is_success else response.reason}"
            )
            if response.status in _NOT_LET_IN:
                pause = _LONGEST_PAUSE  # providers ban those who keep trying a wrong password
            await asyncio.sleep(endpoint.timers.scaled(pause))
            pause = min(2 * pause, _LONGEST_PAUSE)


def _granted(outcome: Outcome, asked: int) -> int:
    """The response lists the bindings of every phone that shares the address (10.2.4)."""
    own = Uri.read(outcome.request.contact)
    times = [
        contact.parameters.get("expires", "")
        for contact in map(Address.read, outcome.response.all("Contact"))
        if (uri := Uri.read(contact.uri)).host == own.host and (uri.port or 5060) == own.port
    ]
    numbers = map(fields.number, (*times, outcome.response.header("Expires")))
    return next((seconds for seconds in numbers if seconds is not None), asked)


async def _keep_open(endpoint: Endpoint, hop: Hop, seconds: float) -> None:
    """Returns early if the connection is lost, for no call could then come through a NAT."""
    while True:
        await asyncio.sleep(endpoint.timers.scaled(min(seconds, _KEEP_ALIVE)))
        seconds -= _KEEP_ALIVE
        if seconds <= 0 or not await endpoint.keep_alive(hop):
            return
