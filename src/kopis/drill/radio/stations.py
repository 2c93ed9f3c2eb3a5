"""The stations of annex 13 of the radio rules, and some made-up volunteer units."""

from dataclasses import dataclass

from kopis.drill.world import REGION
from kopis.geo.gazetteer import settlements
from kopis.protocols import ars

STATIONS = {
    "Jihlava": "PJI 150",
    "Telč": "PJI 120",
    "Třešť": "PJI 130",
    "Polná": "PJI 140",
    "Havlíčkův Brod": "PHB 100",
    "Chotěboř": "PHB 120",
    "Ledeč nad Sázavou": "PHB 130",
    "Světlá nad Sázavou": "PHB 140",
    "Pelhřimov": "PPE 100",
    "Humpolec": "PPE 120",
    "Kamenice nad Lipou": "PPE 130",
    "Pacov": "PPE 140",
    "Třebíč": "PTR 100",
    "Moravské Budějovice": "PTR 120",
    "Jemnice": "PTR 130",
    "Náměšť nad Oslavou": "PTR 140",
    "Hrotovice": "PTR 160",
    "Žďár nad Sázavou": "PZR 100",
    "Velké Meziříčí": "PZR 120",
    "Bystřice nad Pernštejnem": "PZR 130",
    "Velká Bíteš": "PZR 140",
}
_VOLUNTEERS = (
    ("Mrákotín", "PJI 705", "69B05", "tones-siren"),
    ("Batelov", "PJI 706", "69B06", "tones-siren"),
    ("Nová Říše", "PJI 707", "69B07", "tones-pager, sms"),
    ("Brtnice", "PJI 708", "69B08", "tones-pager, fire-alarm"),
    ("Přibyslav", "PHB 701", "53B01", "tones-siren"),
    ("Počátky", "PPE 701", "26B01", "tones-siren"),
    ("Okříšky", "PTR 701", "72B01", "tones-pager, page"),
    ("Svratka", "PZR 701", "77B01", "tones-siren"),
)


_SEATS = ("Jihlava", "Havlíčkův Brod", "Pelhřimov", "Třebíč", "Žďár nad Sázavou")
# By the last digit of the call sign. Every station has the first, and a district's seat all.
_ENGINES = {
    "1": ("CAS 20/4000/240-S2T", "1+5"),
    "2": ("CAS 30/9000/540-S3VH", "1+3"),
    "3": ("AZ 30", "1+1"),
    "6": ("TA-L1", "1+1"),
}
_DESIGNATIONS = {
    "Jihlava": "A, S",
    "Humpolec": "A",
    "Velké Meziříčí": "A",
    "Havlíčkův Brod": "C, S",
    "Třebíč": "C, S",
}
_PLAN = {
    "Telč": (
        ("HZS Telč", "SDH Mrákotín", "HZS Třešť"),
        ("SDH Nová Říše", "SDH Batelov", "HZS Jihlava", "SDH Počátky"),
    ),
    "Jihlava": (
        ("HZS Jihlava", "HZS Polná", "SDH Brtnice"),
        ("HZS Třešť", "HZS Havlíčkův Brod", "HZS Humpolec"),
    ),
}
_PAID = ("Batelov", "Přibyslav", "Počátky")


@dataclass(frozen=True, slots=True)
class Engine:
    """A vehicle of any type."""

    unit: str
    name: str
    call_sign: str
    crew: str

    @property
    def code(self) -> str:
        return _code_of(self.call_sign)


@dataclass(frozen=True, slots=True)
class Brigade:
    """`alarm_code` is what it listens for: its receiver's address, or the code of its station."""

    name: str
    town: str
    vehicle: str
    alarm_code: str
    means: str

    @property
    def is_professional(self) -> bool:
        return not ars.is_alarm_address(self.alarm_code)

    @property
    def code(self) -> str:
        return _code_of(self.vehicle)

    @property
    def engines(self) -> list[Engine]:
        if not self.is_professional:
            return [Engine(self.name, "CAS 20", self.vehicle, "1+3")]
        own = list(_ENGINES.items())[: len(_ENGINES) if self.town in _SEATS else 1]
        return [Engine(self.name, name, self.vehicle[:-1] + digit, crew) for digit, (name, crew) in own]


def _code_of(call_sign: str) -> str:
    return ars.read_call_sign(call_sign).code or ""


BRIGADES = (
    *(Brigade(f"SDH {town}", town, sign, address, means) for town, sign, address, means in _VOLUNTEERS),
    *(
        Brigade(f"HZS {town}", town, f"{sign[:-1]}1", _code_of(sign), "station-call")
        for town, sign in STATIONS.items()
    ),
)


def positions() -> dict[str, tuple[float, float]]:
    by_size = sorted(settlements(), key=lambda town: town.population)
    return {town.name: (town.latitude, town.longitude) for town in by_size if town.region == REGION}


def registers() -> dict[str, list[dict[str, object]]]:
    places = positions()

    def position(town: str) -> dict[str, object]:
        return dict(zip(("latitude", "longitude"), places[town], strict=True))

    def unit(brigade: Brigade) -> dict[str, object]:
        if brigade.is_professional:
            return {
                "category": "I",
                "station": brigade.town,
                "designation": _DESIGNATIONS.get(brigade.town, "C"),
            }
        return {
            "category": "II" if brigade.town in _PAID else "III",
            "alarm_address": brigade.alarm_code,
            **position(brigade.town),
        }

    return {
        "stations": [{"name": town, **position(town), "call_sign": sign} for town, sign in STATIONS.items()],
        "units": [{"name": each.name, **unit(each), "means": each.means} for each in BRIGADES],
        "vehicles": [
            {
                "unit": each.name,
                "name": engine.name,
                "call_sign": engine.call_sign,
                "crew": engine.crew,
                "has_converter": each.is_professional,
            }
            for each in BRIGADES
            for engine in each.engines
        ],
        "alarm-plan": [
            {"town": town, "level": level, "unit": unit}
            for town, levels in _PLAN.items()
            for level, units in enumerate(levels, 1)
            for unit in units
        ],
        "members": [
            {
                "unit": "SDH Nová Říše",
                "name": post,
                "function": post.rstrip(" 12"),
                "phone": f"+42060100010{number}",
            }
            for number, post in enumerate(("velitel", "strojník", "hasič 1", "hasič 2"), 1)
        ],
        "radios": [
            {"call_sign": "PJI 100", "kind": "base"},
            {"call_sign": "PJI 060", "kind": "hand", "holder": "řídící důstojník"},
            {"call_sign": "PJI 521", "unit": "HZS Telč"},
            {"call_sign": "PTR 539", "unit": "HZS Jemnice"},
        ],
    }
