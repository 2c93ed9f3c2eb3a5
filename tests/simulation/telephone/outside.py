"""An engine that carries no samples, only who is where; and the telephones beyond the trunk."""

import asyncio
from dataclasses import dataclass, replace
from types import SimpleNamespace

from kopis.ports.media import EngineRefused, Leg, Room, Survey
from kopis.ports.sip import Hop, Outcome
from kopis.protocols import sip
from kopis.protocols.sip import sdp
from kopis.protocols.sip.responses import response_to

HOP = Hop("udp", "127.0.0.1", 5070)
SOUND = sip.content_of(sdp.offer(("127.0.0.1", 4000), 1, 1))


@dataclass
class Telephone:
    """`leg` is the centre's name for it, which is its tag."""

    number: str
    dialog: sip.Dialog
    leg: str
    has_rung: bool
    is_up: bool = True
    ended_by_centre: bool = False


class Engine:
    def __init__(self, world):
        self._world, self.legs, self.rooms, self._news = world, {}, {}, asyncio.Event()

    def note_change(self):
        self._news.set()

    def die(self):
        self.legs, self.rooms = {}, {}
        self.note_change()

    async def survey(self):
        await asyncio.sleep(0.001)
        legs = {name: replace(leg, is_heard=self._world.is_sending(name)) for name, leg in self.legs.items()}
        return Survey(legs, dict(self.rooms), {})

    async def changed(self):
        await self._news.wait()
        self._news.clear()

    async def add_room(self, room, *, is_recorded):
        self.rooms.setdefault(room, Room())

    async def remove_room(self, room):
        self.rooms.pop(room, None)
        self.legs |= {name: replace(leg, room="") for name, leg in self.legs.items() if leg.room == room}

    async def add_phone(self, leg, room, far):
        self._require(room=room)
        self.legs.setdefault(leg, Leg(room))
        return "127.0.0.1", 5000

    async def retarget(self, leg, far):
        self._require(leg)

    async def move(self, leg, room, *, is_muted=False):
        await asyncio.sleep(0.001)
        self._require(leg, room)
        self.legs[leg] = Leg(room, is_muted)

    async def remove(self, leg):
        self.legs.pop(leg, None)

    async def play(self, room, name, sound, *, repeats=False):
        self._require(room=room)
        self.rooms[room] = Room(name, name)
        if not repeats:
            asyncio.get_running_loop().call_later(5, self._end_playing, room)

    async def stop_playing(self, room):
        self._end_playing(room)

    async def read_recording(self, room, start=0):
        return b""

    async def erase_recording(self, room):
        assert room not in self.rooms

    def _end_playing(self, room):
        if room in self.rooms:
            self.rooms[room] = Room("", self.rooms[room].played)
            self.note_change()

    def _require(self, leg="", room=""):
        if (leg and leg not in self.legs) or (room and room not in self.rooms):
            raise EngineRefused("There is no such leg or room.")


class Network:
    """It stands where the node's endpoint would."""

    def __init__(self):
        self.telephones, self.answers_after = [], 2

    def up(self, number=None):
        return [one for one in self.telephones if one.is_up and number in (None, one.number)]

    async def ask(self, request, hop, credentials=None, on_progress=None):
        await asyncio.sleep(0.01)
        status, content = 481, sip.Content()
        if request.method == "INVITE":
            status = await self._ring(request)
            content = SOUND if status == 200 else content
        for telephone in (one for one in self.up() if one.dialog.call_id == request.call_id):
            status = 200
            if request.method == "BYE":
                telephone.is_up, telephone.ended_by_centre = False, True
        return Outcome(request, response_to(request, status, content, tag="far", contact="sip:far@127.0.0.1"))

    async def _ring(self, invite):
        number = sip.Uri.read(invite.uri).user
        if self.answers_after is None or self.up(number):
            return 486
        await asyncio.sleep(self.answers_after)
        self.telephones.append(Telephone(number, sip.Dialog.answering(invite, "far"), invite.from_tag, False))
        return 200


def incoming(request):
    """Its `response` is what the node has answered."""

    def respond(status, content=SOUND, *, tag=""):
        made.response = response_to(
            request, status, content, tag=tag or "none", contact="sip:kopis@127.0.0.1"
        )
        return True

    made = SimpleNamespace(request=request, hop=HOP, respond=respond, response=None)
    return made
