"""Incidents that another system hands to the centre, as the police's and the road service's do in a storm."""

import random

from kopis._tolerance import tolerated
from kopis.drill.centre_api import ask
from kopis.drill.exercises.scenario import Event, Report, Words, said
from kopis.drill.world import REGION, World
from kopis.geo.gazetteer import settlements
from kopis.ports import http

_DAMAGE = (
    (6, "technical-tree", Words(cs="Strom přes silnici", en="A tree across the road")),
    (2, "technical-tree", Words(cs="Strom opřený o dráty", en="A tree leaning on wires")),
    (
        2,
        "technical-tree",
        Words(cs="Ulomená větev visí nad chodníkem", en="A broken branch hangs over a pavement"),
    ),
    (1, "technical-flood", Words(cs="Voda ve sklepě", en="Water in a cellar")),
    (1, "traffic-clearing", Words(cs="Plechy ze střechy na vozovce", en="Sheets from a roof on the road")),
)
_SCATTER_DEGREES = 0.004


async def report(event: Event, world: World, language: str) -> str:
    """Gives the journal's subject of the event's own `incident`. The damage is the same in every run."""
    dice, subject = random.Random(f"{event.at} {event.storm_damage}"), ""
    towns = [town for town in settlements() if town.region == REGION]
    reports = []
    for town in dice.choices(towns, k=event.storm_damage):
        [(_weight, subtype, words)] = dice.choices(_DAMAGE, [damage[0] for damage in _DAMAGE])
        north, east = (
            degrees + dice.uniform(-1, 1) * _SCATTER_DEGREES for degrees in (town.latitude, town.longitude)
        )
        reports.append(Report(subtype=subtype, words=words, latitude=north, longitude=east))
    if event.incident:
        reports.insert(len(reports) // 2, event.incident)
    for one in reports:
        body = one.model_dump(exclude={"words"}) | {"description": said(one.words, language)}
        with tolerated("reporting an exercise's incident", http.HttpError):
            saved = await ask(world, "dispatcher", "/incidents", body)
            subject = f"incidents.incident:{saved['id']}" if one is event.incident else subject
    return subject
