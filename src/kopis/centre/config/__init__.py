"""`kopis.toml`: what it may hold, and reading it."""

from kopis.centre.config._centre import Config, Log, NodeRole, Probe, Tiles
from kopis.centre.config._links import (
    AudioLink,
    CapFeed,
    DmrLink,
    EmergencyService,
    HttpLink,
    LinkTable,
    LocationServer,
    NeedsRegister,
    PocsagLink,
    RadioLink,
    SmppLink,
    Webhook,
    WebhookEvent,
)
from kopis.centre.config._reading import ConfigError, load, path_of, read_table
from kopis.centre.config._values import Region, Table, is_loopback

__all__ = [
    "AudioLink",
    "CapFeed",
    "Config",
    "ConfigError",
    "DmrLink",
    "EmergencyService",
    "HttpLink",
    "LinkTable",
    "LocationServer",
    "Log",
    "NeedsRegister",
    "NodeRole",
    "PocsagLink",
    "Probe",
    "RadioLink",
    "Region",
    "SmppLink",
    "Table",
    "Tiles",
    "Webhook",
    "WebhookEvent",
    "is_loopback",
    "load",
    "path_of",
    "read_table",
]
