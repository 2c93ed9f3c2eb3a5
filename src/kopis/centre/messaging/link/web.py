"""The links that are a request over HTTP: an SMS gateway, and a town's loudspeakers, which may be a relay."""

import asyncio
import secrets

from pydantic import SecretStr

from kopis.centre.config import AddressSystem, SmsGateway
from kopis.centre.messaging import queries
from kopis.centre.messaging.actions.receipts import Attempt
from kopis.centre.messaging.link.carrying import Carrier, Turn, Unsendable, keep_looking
from kopis.centre.runtime.link_health import LinkHealth
from kopis.centre.runtime.models import Lane
from kopis.ports import http
from kopis.ports.relay import Relay, RelayError
from kopis.protocols import sms

_SECONDS = 5
_BLAME_THE_MESSAGE = (400, 413, 414, 422)
_REFUSALS_OF_A_FAULT = 3
_RELAY_LOOK_SECONDS = 1


class _Requests(Carrier):
    def __init__(self, link: SmsGateway | AddressSystem, health: LinkHealth) -> None:
        super().__init__(link, health)
        self._requests, self._refusals, self._is_refusing = link, 0, False

    async def watch(self) -> None:
        address = self._requests.proxy or self._requests.url.get_secret_value()
        await keep_looking(self._health, lambda: http.reach(address), lambda: self._is_refusing)

    async def _request(self, values: dict[str, str], url: SecretStr | None = None) -> None:
        """No cause quotes the answer, which may repeat the address with its secret."""
        link = self._requests
        method, address, headers, body = link.request(values, url)
        answer = await http.request(
            method, address, headers=headers, body=body, proxy=link.proxy, seconds=_SECONDS
        )
        is_taken = answer.is_success and link.success.encode() in answer.body
        self._refusals = 0 if is_taken else self._refusals + 1
        self._is_refusing = not is_taken
        if is_taken:
            return
        cause = f"the answer lacks “{link.success}”" if answer.is_success else str(answer)
        if (
            answer.is_success or answer.status in _BLAME_THE_MESSAGE
        ) and self._refusals < _REFUSALS_OF_A_FAULT:
            self._is_refusing = False
            raise Unsendable(cause)
        raise http.HttpError(cause)


class OpenGateway(_Requests):
    WINDOW = 8

    def __init__(self, link: SmsGateway, health: LinkHealth) -> None:
        super().__init__(link, health)
        self._link = link

    async def send(self, attempt: Attempt, turn: Turn) -> list[str]:
        link, message, own_id = self._link, attempt.message, f"k{secrets.token_hex(10)}"
        text = message.text if link.accents else sms.without_accents(message.text)
        parts = sms.split(text)
        for _part in parts:
            await turn()
        await self._request(
            {
                "number": message.address,
                "digits": message.address.removeprefix("+"),
                "text": text,
                "sender": attempt.sender or "Kopis",
                "coding": "0" if parts[0].alphabet is sms.Alphabet.GSM else "2",
                "id": own_id,
                "receipt_url": f"{queries.route_for_gateway(link.name)}receipt?id={own_id}&status=%d",
            }
        )
        return [own_id] if link.uses("receipt_url") or link.uses("id") else []


class OpenAddressSystem(_Requests):
    """A message in the lane of STOP silences it."""

    def __init__(self, link: AddressSystem, health: LinkHealth) -> None:
        super().__init__(link, health)
        self._link = link
        self._relay: Relay | None = None
        self._opening: asyncio.TimerHandle | None = None

    async def watch(self) -> None:
        while self._link.relay:
            try:
                async with Relay(self._link.relay) as self._relay:
                    while True:
                        self._health.report(self._relay.working, "the relay is lost")
                        await asyncio.sleep(_RELAY_LOOK_SECONDS)
            except RelayError as error:
                self._health.report(False, str(error))
            await asyncio.sleep(_RELAY_LOOK_SECONDS)
        await super().watch()

    async def send(self, attempt: Attempt, turn: Turn) -> list[str]:
        is_stop = attempt.message.lane == Lane.STOP
        if self._link.relay:
            self._switch(is_closed=not is_stop)
        elif is_stop and not self._link.stop_url:
            raise Unsendable("it has no stop_url")
        else:
            await self._request({"text": attempt.message.text}, self._link.stop_url if is_stop else None)
        return []

    def _switch(self, *, is_closed: bool) -> None:
        if not (self._relay and self._relay.working):
            raise RelayError(self._health.detail or "the relay is lost")
        if self._opening:
            self._opening.cancel()
        self._relay.switch(is_closed)
        self._opening = asyncio.get_running_loop().call_later(self._link.seconds, self._relay.switch, False)
