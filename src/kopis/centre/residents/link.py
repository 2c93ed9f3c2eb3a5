from functools import partial

from kopis.centre.config import Config, NodeRole
from kopis.centre.residents.actions import mailings
from kopis.centre.runtime.workers import Worker, drain


def workers(config: Config) -> list[Worker]:
    queueing = Worker("mailings", partial(drain, mailings.TOPIC, mailings.queue_next))
    return [queueing] if config.has_role(NodeRole.INTAKE) else []
