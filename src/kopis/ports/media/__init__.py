"""The engines that carry the sound of calls."""

from kopis.ports.media._embedded import Embedded, EmbeddedEngine
from kopis.ports.media._engine import Engine, EngineDown, EngineRefused, Leg, Room, Survey, Text
from kopis.ports.media._janus import JanusEngine
from kopis.ports.media._janus_api import Janus
from kopis.ports.media._starting import start

__all__ = [
    "Embedded",
    "EmbeddedEngine",
    "Engine",
    "EngineDown",
    "EngineRefused",
    "Janus",
    "JanusEngine",
    "Leg",
    "Room",
    "Survey",
    "Text",
    "start",
]
