"""The municipalities with extended powers (ORP), by their codes in the statistical office's list CISORP."""

from dataclasses import dataclass

__all__ = ["ORPS", "Orp", "by_code"]

# A code is its region's two digits and the place of its seat in this order, from 01.
_SEATS = {
    ("21", "CZ020"): (
        "Benešov, Beroun, Brandýs nad Labem-Stará Boleslav, Čáslav, Černošice, Český Brod, Dobříš, "
        "Hořovice, Kladno, Kolín, Kralupy nad Vltavou, Kutná Hora, Lysá nad Labem, Mělník, Mladá Boleslav, "
        "Mnichovo Hradiště, Neratovice, Nymburk, Poděbrady, Příbram, Rakovník, Říčany, Sedlčany, Slaný, "
        "Vlašim, Votice"
    ),
    ("31", "CZ031"): (
        "Blatná, České Budějovice, Český Krumlov, Dačice, Jindřichův Hradec, Kaplice, Milevsko, Písek, "
        "Prachatice, Soběslav, Strakonice, Tábor, Trhové Sviny, Třeboň, Týn nad Vltavou, Vimperk, Vodňany"
    ),
    ("32", "CZ032"): (
        "Blovice, Domažlice, Horažďovice, Horšovský Týn, Klatovy, Kralovice, Nepomuk, Nýřany, Plzeň, "
        "Přeštice, Rokycany, Stod, Stříbro, Sušice, Tachov"
    ),
    ("41", "CZ041"): ("Aš, Cheb, Karlovy Vary, Kraslice, Mariánské Lázně, Ostrov, Sokolov"),
    ("42", "CZ042"): (
        "Bílina, Děčín, Chomutov, Kadaň, Litoměřice, Litvínov, Louny, Lovosice, Most, Podbořany, "
        "Roudnice nad Labem, Rumburk, Teplice, Ústí nad Labem, Varnsdorf, Žatec"
    ),
    ("51", "CZ051"): (
        "Česká Lípa, Frýdlant, Jablonec nad Nisou, Jilemnice, Liberec, Nový Bor, Semily, Tanvald, Turnov, "
        "Železný Brod"
    ),
    ("52", "CZ052"): (
        "Broumov, Dobruška, Dvůr Králové nad Labem, Hořice, Hradec Králové, Jaroměř, Jičín, "
        "Kostelec nad Orlicí, Náchod, Nová Paka, Nové Město nad Metují, Nový Bydžov, Rychnov nad Kněžnou, "
        "Trutnov, Vrchlabí"
    ),
    ("53", "CZ053"): (
        "Česká Třebová, Hlinsko, Holice, Chrudim, Králíky, Lanškroun, Litomyšl, Moravská Třebová, "
        "Pardubice, Polička, Přelouč, Svitavy, Ústí nad Orlicí, Vysoké Mýto, Žamberk"
    ),
    ("61", "CZ063"): (
        "Bystřice nad Pernštejnem, Havlíčkův Brod, Humpolec, Chotěboř, Jihlava, Moravské Budějovice, "
        "Náměšť nad Oslavou, Nové Město na Moravě, Pacov, Pelhřimov, Světlá nad Sázavou, Telč, Třebíč, "
        "Velké Meziříčí, Žďár nad Sázavou"
    ),
    ("62", "CZ064"): (
        "Blansko, Boskovice, Brno, Břeclav, Bučovice, Hodonín, Hustopeče, Ivančice, Kuřim, Kyjov, Mikulov, "
        "Moravský Krumlov, Pohořelice, Rosice, Slavkov u Brna, Šlapanice, Tišnov, Veselí nad Moravou, "
        "Vyškov, Znojmo, Židlochovice"
    ),
    ("71", "CZ071"): (
        "Hranice, Jeseník, Konice, Lipník nad Bečvou, Litovel, Mohelnice, Olomouc, Prostějov, Přerov, "
        "Šternberk, Šumperk, Uničov, Zábřeh"
    ),
    ("72", "CZ072"): (
        "Bystřice pod Hostýnem, Holešov, Kroměříž, Luhačovice, Otrokovice, Rožnov pod Radhoštěm, "
        "Uherské Hradiště, Uherský Brod, Valašské Klobouky, Valašské Meziříčí, Vizovice, Vsetín, Zlín"
    ),
    ("81", "CZ080"): (
        "Bílovec, Bohumín, Bruntál, Český Těšín, Frenštát pod Radhoštěm, Frýdek-Místek, "
        "Frýdlant nad Ostravicí, Havířov, Hlučín, Jablunkov, Karviná, Kopřivnice, Kravaře, Krnov, "
        "Nový Jičín, Odry, Opava, Orlová, Ostrava, Rýmařov, Třinec, Vítkov"
    ),
}


@dataclass(frozen=True, slots=True)
class Orp:
    code: str
    name: str
    region: str


ORPS = {"1000": Orp("1000", "Praha", "CZ010")} | {
    f"{prefix}{number:02}": Orp(f"{prefix}{number:02}", name, region)
    for (prefix, region), seats in _SEATS.items()
    for number, name in enumerate(seats.split(", "), 1)
}
_REGIONS = dict(_SEATS.keys())


def by_code(code: str) -> Orp | None:
    """ČHMÚ writes Praha as 1100. A code newer than this list is still placed in its region."""
    if known := ORPS.get("1000" if code == "1100" else code):
        return known
    return Orp(code, code, _REGIONS[code[:2]]) if len(code) == 4 and code[:2] in _REGIONS else None
