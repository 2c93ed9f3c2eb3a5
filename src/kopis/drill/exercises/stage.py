"""Makes a scenario's events happen in the world."""

from kopis.drill.callers.trunk import Kind, Trunk
from kopis.drill.exercises.scenario import Event, said
from kopis.drill.phones.network import MobileNetwork
from kopis.drill.phones.people import PHONES
from kopis.drill.radio.network import Conduct, RadioNetwork
from kopis.drill.railway.diagnostics import Railway
from kopis.drill.sirens.network import WarningNetwork
from kopis.drill.weather.service import WeatherService
from kopis.drill.world import World
from kopis.field.ddts import Signal
from kopis.protocols import ddts


def set_up(world: World, pace: int) -> None:
    """Crews do nothing by chance in an exercise, so two trainees meet the same one."""
    world.part(RadioNetwork).direct(Conduct.GOOD, pace)


def play(event: Event, world: World, language: str) -> None:
    phones, radio, sirens = world.part(MobileNetwork), world.part(RadioNetwork), world.part(WarningNetwork)
    if event.text:
        phones.text(event.text.number, said(event.text.words, language))
    if event.call:
        world.part(Trunk).ring(PHONES[event.call], Kind.SCRIPT, said(event.says, language), language)
    phones.flood(event.flood_of_texts)
    if event.railway:
        world.part(Railway).signal(Signal("výstraha", ddts.Event(sensor_id=event.railway)))
    if event.weather is not None:
        world.part(WeatherService).issue(event.weather)
    if event.crews:
        radio.direct(event.crews, radio.pace)
    for fault in event.faults:
        sirens.posts[fault.site.number].set_trouble(fault.kind, True)
    if event.network:
        sirens.set_trouble(event.network, True)
