"""The radios run from here, since what they hear and send moves call-outs on."""

from kopis.centre.callout import reports
from kopis.centre.config import Config
from kopis.centre.radio import transceivers
from kopis.centre.runtime.workers import Worker


def workers(config: Config) -> list[Worker]:
    return transceivers.workers(config, hear=reports.hear_once, note_sent=reports.note_sent)
