"""The engines that carry the sound of calls."""

from kopis.ports.media._engine import Engine, EngineDown, EngineRefused, Leg, Room, Survey, Text

__all__ = ["Engine", "EngineDown", "EngineRefused", "Leg", "Room", "Survey", "Text"]
