"""Plays stories from their seeds, and shrinks those that break a rule."""

from tests.simulation.shrinking import shrunk
from tests.simulation.warning.rules import breaches
from tests.simulation.warning.world import played


def breaches_of(story):
    return list(dict.fromkeys(breaches(played(story))))


def account_of(story, rule):
    """The smallest story that still breaks the rule, and how it does."""
    small = shrunk(story, lambda candidate: any(each.rule == rule for each in breaches_of(candidate)))
    detail = next(each.detail for each in breaches_of(small) if each.rule == rule)
    return f"{rule}: {detail}\n{small!r}"
