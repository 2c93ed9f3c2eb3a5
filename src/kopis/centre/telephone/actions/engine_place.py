"""All nodes of a cluster must use one engine. Unless it is configured, the first node's is the one."""

from kopis.centre.runtime import link_health
from kopis.centre.runtime.models import Link
from kopis.centre.telephone.models import EnginePlace

LINK = "Media"


def agreed(own: tuple[str, int]) -> tuple[str, int]:
    place = EnginePlace.objects.get_or_create(pk=1, defaults={"host": own[0], "port": own[1]})[0]
    return place.host, place.port


def replace(dead: tuple[str, int], own: tuple[str, int]) -> None:
    """Of several nodes that try, one succeeds."""
    EnginePlace.objects.filter(host=dead[0], port=dead[1]).update(host=own[0], port=own[1])


def is_reached_by_others() -> bool:
    others = Link.objects.filter(name=LINK).exclude(node=link_health.node_name())
    return any(link.state is Link.State.UP for link in others)
