"""What the drill's world is made of."""

from kopis.drill.callers.trunk import Trunk
from kopis.drill.exercises.director import Director
from kopis.drill.messengers.world import Messengers
from kopis.drill.phones.network import MobileNetwork
from kopis.drill.radio.network import RadioNetwork
from kopis.drill.railway.diagnostics import Railway
from kopis.drill.sirens.network import WarningNetwork
from kopis.drill.weather.service import WeatherService
from kopis.drill.world import Part

PARTS: list[type[Part]] = [
    MobileNetwork,
    Trunk,
    Messengers,
    RadioNetwork,
    WarningNetwork,
    Railway,
    WeatherService,
    Director,
]

APPS = list(dict.fromkeys(["kopis.drill", *(part.__module__.rpartition(".")[0] for part in PARTS)]))
