import asyncio
from typing import Any

import numpy as np
from django.http import Http404, HttpResponse
from django.utils.translation import gettext_lazy as _

from kopis.centre.warning import wording
from kopis.centre.warning.views.sounds import wav_of
from kopis.centre.web import frame
from kopis.centre.web.pages import Request, action, done, page
from kopis.drill import world
from kopis.drill.sirens import network, plan, post
from kopis.drill.sirens.network import WarningNetwork
from kopis.field.devices import Fault
from kopis.protocols.audio import silence
from kopis.protocols.jsvv import LiveInput
from kopis.protocols.jsvv.commands import word_for

_TROUBLES = {
    network.BLACKOUT: _("Blackout in the whole region"),
    network.MASTER_DEAD: _("The main POCSAG transmitter is dead"),
    network.LOSSY: _("3 messages in 10 are lost"),
    post.RADIO_DEAD: _("dead radio"),
    post.HIGH_WATER: _("high water"),
    Fault.MAINS_FAILURE.value: _("no mains"),
    Fault.LOW_BATTERY.value: _("flat battery"),
    Fault.CABINET_OPEN.value: _("open cabinet"),
    Fault.LINE_CUT.value: _("cut cable"),
    Fault.AUDIO_PATH.value: _("dead amplifier"),
    Fault.INTERNAL.value: _("refuses orders"),
}


@frame.panel("sirens-sirens", "sirens/_sirens.html", "drill.play", slot="drill-left", order=30)
def _sirens(request: Request) -> dict[str, Any]:
    outside = world.current()
    air = outside.part(WarningNetwork)
    sights = sorted(outside.call(air.look), key=lambda sight: sight.site.name)
    masts = {
        str(mast.number): _("Base station {name}, layer {layer}, is dead").format(
            name=mast.name, layer=mast.layer
        )
        for mast in plan.MASTS
    }
    return {
        "active": [_described(sight) for sight in sights if sight.is_sounding or sight.text],
        "sites": [(sight.site, _switches(sight.troubles, _TROUBLES)) for sight in sights],
        "troubles": _switches(air.troubles, _TROUBLES | masts),
        "pager_texts": outside.call(list, air.pager_texts),
        "has_speech": bool(air.speech),
    }


@action("drill.play")
def switch(request: Request, trouble: str, number: int = 0) -> HttpResponse:
    outside = world.current()
    air = outside.part(WarningNetwork)
    target = air.posts.get(number) if number else air
    if not target or trouble not in target.troubles:
        raise Http404
    outside.call(target.set_trouble, trouble, not target.troubles[trouble])
    return done()


@action("drill.play")
def start(request: Request, number: int, is_forged: bool) -> HttpResponse:
    outside = world.current()
    if number not in (air := outside.part(WarningNetwork)).posts:
        raise Http404
    if is_forged:
        outside.call(lambda: asyncio.ensure_future(air.forge(number)))
    else:
        outside.call(air.posts[number].press_button)
    return done()


@page("drill.play")
def speech(request: Request) -> HttpResponse:
    outside = world.current()
    pieces = outside.call(lambda: [silence(0), *outside.part(WarningNetwork).speech])
    return HttpResponse(wav_of(np.concatenate(pieces)), "audio/wav")


def _switches(troubles: dict[str, bool], names: dict[str, Any]) -> list[tuple[str, str, bool]]:
    return [(trouble, names[trouble], present) for trouble, present in troubles.items()]


def _described(sight: post.Sight) -> dict[str, Any]:
    command = sight.playing
    is_stored = command is not None and not isinstance(command, LiveInput)
    return {
        "sight": sight,
        "sound": command and wording.name_of(command),
        "word": word_for(command) if command and is_stored else "",
    }
