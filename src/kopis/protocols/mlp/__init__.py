"""Network location over the OMA Mobile Location Protocol 3.x, and the areas that its shapes stand for."""

from kopis.protocols.mlp.areas import Area, Point, circle, octagon_around, sector
from kopis.protocols.mlp.messages import Answer, Cell, NotLocated, Service, read_answer, write_request
from kopis.protocols.mlp.shapes import MlpError, StopAngle

__all__ = [
    "Answer",
    "Area",
    "Cell",
    "MlpError",
    "NotLocated",
    "Point",
    "Service",
    "StopAngle",
    "circle",
    "octagon_around",
    "read_answer",
    "sector",
    "write_request",
]
