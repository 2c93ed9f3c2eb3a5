"""The embedded media engine: a process that carries the sound of calls, and outlives the node."""

from kopis.media._process import run

__all__ = ["run"]
