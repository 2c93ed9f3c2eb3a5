"""DMR over the Homebrew protocol: a client that reaches a repeater, and a master for drills and tests."""

from kopis.ports._link import InvalidPort, PortDown
from kopis.ports.dmr._client import HomebrewClient
from kopis.ports.dmr._master import HomebrewMaster

__all__ = ["HomebrewClient", "HomebrewMaster", "InvalidPort", "PortDown"]
