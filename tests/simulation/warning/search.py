"""Plays a story, and holds it against the rules."""

from tests.simulation.warning.rules import breaches
from tests.simulation.warning.world import played


def breaches_of(story):
    return list(dict.fromkeys(breaches(played(story))))
