"""The telephone's workers. Without `[sip]` there are none, and nothing of them is loaded."""

from kopis.centre.config import Config, NodeRole
from kopis.centre.runtime.workers import Worker


def workers(config: Config) -> list[Worker]:
    if not config.sip or config.role is NodeRole.AIR:
        return []
    from kopis.centre.telephone.engines import Engines
    from kopis.centre.telephone.link import app_chat, incoming
    from kopis.centre.telephone.link.switchboard import Switchboard
    from kopis.centre.telephone.link.trunks import Trunks

    engines = Engines(config, config.sip)
    if not config.has_role(NodeRole.INTAKE):
        return [Worker("media engine", engines.keep)]
    trunks = Trunks(config.sip, lambda request: incoming.handle(request, trunks, engines))
    return [
        Worker("media engine", engines.keep),
        *trunks.workers(after=engines.has_been_tried),
        Worker("switchboard", Switchboard(trunks, engines, config.language).keep),
        Worker("app chat", app_chat.Replies(trunks).keep),
    ]
