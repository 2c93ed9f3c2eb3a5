"""The findings in English and Czech."""

from kopis.geo.residents import Source
from kopis.words import Words


def decimal(number: float, places: int) -> Words:
    text = f"{round(number, places):.{places}f}".rstrip("0").rstrip(".")
    return Words(text, text.replace(".", ","))


ZONE = Words(
    "The planning zone is not covered: {share} % of it hears no warning.",
    "Zóna havarijního plánování není pokryta: na {share} % plochy není varování slyšet.",
)
TOO_QUIET = Words(
    "On {km2} km² the signal is under {needed} dBA.", "Na {km2} km² je signál slabší než {needed} dBA."
)
BELOW_BACKGROUND = Words(
    "On {km2} km² the signal is under {needed} dBA, and so less than 6 dB above the background.",
    "Na {km2} km² je signál slabší než {needed} dBA, tedy méně než 6 dB nad pozadím.",
)
NO_DEVICE = Words(
    "{town} has {people} people and no device that sounds.",
    "{town} (počet obyvatel {people}) nemá žádný znějící koncový prvek.",
)
SEVERAL_TOWNS = Words(
    "{name} serves several municipalities: {towns}. Each needs its own device.",
    "{name} zabezpečuje více obcí: {towns}. Každá potřebuje vlastní koncový prvek.",
)
TOO_MUCH_LAND = Words(
    "Each device has {km2} km² to serve, and the limit is 4 km². Devices needed: {least}. {who}",
    "Na jeden koncový prvek připadá {km2} km², limit jsou 4 km². Potřebný počet prvků: {least}. {who}",
)
LAND_WITHOUT_DEVICE = Words(
    "No device serves these {km2} km². Devices needed: {least}.",
    "Území o rozloze {km2} km² nezabezpečuje žádný koncový prvek. Potřebný počet prvků: {least}.",
)
REGION_MAY = Words(
    "The regional fire service may allow up to 50 % more (6.4).",
    "HZS kraje může povolit až o 50 % více (6.4).",
)
HEADQUARTERS_MAY = Words(
    "Only the General Directorate may allow up to 100 % more, with the region's consent (6.5).",
    "Až o 100 % více může povolit jen MV-GŘ HZS ČR, se souhlasem HZS kraje (6.5).",
)
NOBODY_MAY = Words("Nobody may allow more than 8 km².", "Více než 8 km² nemůže povolit nikdo.")
BRANCHES = Words(
    "{name} serves {km2} km² and needs branches, each with its own controller: at least {branches}.",
    "{name} zabezpečuje {km2} km² a musí se členit do větví s vlastním KPPS: nejméně {branches}.",
)
SEPARATE_PARTS = Words(
    "{name} serves separate built-up parts ({parts}). Each needs a branch, or the region's leave.",
    "{name} zabezpečuje samostatné stavební celky ({parts}). Každý potřebuje větev, nebo výjimku HZS kraje.",
)
MIXED = Words(
    "The address system {one} and the siren {other} are heard together, which blurs speech.",
    "Místní informační systém {one} a siréna {other} znějí současně, což snižuje srozumitelnost.",
)
TOO_LOUD = Words(
    "{name} reaches {peak} dBA on the ground, and is over {most} dBA within {metres} m.",
    "{name} dosahuje u země {peak} dBA a do {metres} m překračuje {most} dBA.",
)
NO_OVERLAP = Words(
    "{one} and {other} do not overlap: {metres} m lie between their reaches.",
    "Dosahy prvků {one} a {other} se nepřekrývají: zbývá mezi nimi {metres} m.",
)

POPULATION = {
    Source.IMPORTED: Words("the given population", "zadaný počet obyvatel"),
    Source.GAZETTEER: Words("the gazetteer's population", "počet obyvatel z vestavěného seznamu sídel"),
    Source.ADDRESSES: Words("three people an address", "tři obyvatelé na adresu"),
    Source.UNKNOWN: Words("no known population", "neznámý počet obyvatel"),
}
AT_ADDRESSES = Words("{population}, shared among the addresses", "{population}, rozdělený mezi adresní místa")
SPREAD = Words("{population}, spread evenly", "{population}, rovnoměrně rozprostřený")
NO_PEOPLE = Words("no town is known here", "není zde známo žádné sídlo")
