"""The masters of each region's network: on both layers, and for live voice."""

from collections.abc import Sequence
from functools import partial

from kopis.centre.config import AudioLink, Config, DmrLink, NodeRole
from kopis.centre.runtime.workers import Worker
from kopis.centre.warning import kept
from kopis.centre.warning.link import duty, kept_stops
from kopis.centre.warning.link.layer1 import PocsagMaster
from kopis.centre.warning.link.layer2 import DmrMaster
from kopis.centre.warning.link.voice import VoiceMaster


def workers(config: Config) -> list[Worker]:
    kept.recover()
    storing = Worker("kept STOPs", kept_stops.keep_storing)
    if not config.has_role(NodeRole.AIR):
        return [storing]
    masters: list[PocsagMaster | DmrMaster | VoiceMaster] = [
        *(
            PocsagMaster(link, is_spare=is_spare)
            for link, is_spare in zip(config.pocsag, _spares(config.pocsag), strict=True)
        ),
        *(
            DmrMaster(link, is_spare=is_spare)
            for link, is_spare in zip(config.dmr, _spares(config.dmr), strict=True)
        ),
        *(
            VoiceMaster(link, is_spare=is_spare)
            for link, is_spare in zip(config.voice, _spares(config.voice), strict=True)
        ),
    ]
    tidy = Worker("warning masters", partial(duty.forget_all_but, [master.health.name for master in masters]))
    return [storing, tidy, *(Worker(master.health.name, master.keep) for master in masters)]


def _spares(links: Sequence[AudioLink | DmrLink]) -> list[bool]:
    """A region's first link is its main one."""
    regions = [link.region for link in links]
    return [region in regions[:place] for place, region in enumerate(regions)]
