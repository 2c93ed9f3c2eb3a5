"""What a device would play, for the operator to hear first."""

import io
import wave
from functools import cache

from django.http import Http404, HttpResponse

from kopis.centre.web.pages import Request, page
from kopis.field.devices.sounds import render
from kopis.protocols.audio import RATE, Samples, to_pcm
from kopis.protocols.jsvv import Command, Gong, Message, Signal
from kopis.protocols.jsvv.commands import COMMANDS_BY_WORD


@page("console.use")
def play(request: Request, word: str) -> HttpResponse:
    if not isinstance(command := COMMANDS_BY_WORD.get(word), Signal | Gong | Message):
        raise Http404
    return HttpResponse(_recording_of(command), "audio/wav")


def wav_of(samples: Samples) -> bytes:
    with wave.open(file := io.BytesIO(), "wb") as recording:
        recording.setparams((1, 2, RATE, 0, "NONE", ""))
        recording.writeframes(to_pcm(samples))
    return file.getvalue()


@cache
def _recording_of(command: Command) -> bytes:
    return wav_of(render(command))
