"""Who has which prefix, code `PR` and territorial frequency (annexes 2, 3 and 11)."""

from dataclasses import dataclass
from string import ascii_uppercase


@dataclass(frozen=True, slots=True)
class Territory:
    """A former district, with its LAU code, or a national facility, without one."""

    name: str
    district: str
    prefixes: tuple[str, ...]
    codes: tuple[str, ...]
    frequency: str

    @property
    def region(self) -> str:
        return self.district[:5]


_PRAHA = Territory(
    "Praha",
    "CZ0100",
    tuple(f"PA{letter}" for letter in ascii_uppercase),
    tuple(str(code) for code in range(90, 100)),
    "F",
)

# The annexes don't say which of Brno's prefixes and codes belong to the city, and which to its surroundings.
_TABLE = """
    CZ0201 PBN     10    G Benešov
    CZ0202 PBE     11    L Beroun
    CZ0203 PKL     12    J Kladno
    CZ0204 PKO     13    L Kolín
    CZ0205 PKH     14    J Kutná Hora
    CZ0206 PME     15    L Mělník
    CZ0207 PMB     16    M Mladá Boleslav
    CZ0208 PNY     17    G Nymburk
    CZ0209 PPH     18    P Praha-východ
    CZ020A PPZ     19    M Praha-západ
    CZ020B PPB     20    H Příbram
    CZ020C PRA     21    G Rakovník
    CZ0311 PCB     23    G České Budějovice
    CZ0312 PCK     24    H Český Krumlov
    CZ0313 PJH     25    L Jindřichův Hradec
    CZ0314 PPI     27    M Písek
    CZ0315 PPT     28    F Prachatice
    CZ0316 PST     29    J Strakonice
    CZ0317 PTA     30    P Tábor
    CZ0321 PDO     32    P Domažlice
    CZ0322 PKT     35    L Klatovy
    CZ0323 PPM,PPL 07,08 F Plzeň-město
    CZ0324 PPJ     37    G Plzeň-jih
    CZ0325 PPS     36    M Plzeň-sever
    CZ0326 PRO     38    P Rokycany
    CZ0327 PTC     40    J Tachov
    CZ0411 PCH     33    H Cheb
    CZ0412 PKV     34    L Karlovy Vary
    CZ0413 PSO     39    F Sokolov
    CZ0421 PDC     43    H Děčín
    CZ0422 PCV     44    P Chomutov
    CZ0423 PLT     47    G Litoměřice
    CZ0424 PLN     48    H Louny
    CZ0425 PMO     49    M Most
    CZ0426 PTP     50    L Teplice
    CZ0427 PUL     51    F Ústí nad Labem
    CZ0511 PCL     42    P Česká Lípa
    CZ0512 PJN     45    L Jablonec nad Nisou
    CZ0513 PLI     46    G Liberec
    CZ0514 PSM     60    J Semily
    CZ0521 PHK     54    M Hradec Králové
    CZ0522 PJC     56    H Jičín
    CZ0523 PNA     57    L Náchod
    CZ0524 PRK     59    J Rychnov nad Kněžnou
    CZ0525 PTU     62    G Trutnov
    CZ0531 PCR     55    L Chrudim
    CZ0532 PPA     58    P Pardubice
    CZ0533 PSY     61    F Svitavy
    CZ0534 PUO     63    H Ústí nad Orlicí
    CZ0631 PHB     53    M Havlíčkův Brod
    CZ0632 PJI     69    H Jihlava
    CZ0633 PPE     26    F Pelhřimov
    CZ0634 PTR     72    P Třebíč
    CZ0635 PZR     77    G Žďár nad Sázavou
    CZ0641 PBK     65    M Blansko
    CZ0642 PBM,PBO 04,05 J Brno-město
    CZ0643 PBM,PBO 04,05 L Brno-venkov
    CZ0644 PBV     67    H Břeclav
    CZ0645 PHO     68    P Hodonín
    CZ0646 PVY     74    G Vyškov
    CZ0647 PZN     76    M Znojmo
    CZ0711 PJE     88    G Jeseník
    CZ0712 POL     83    J Olomouc
    CZ0713 PPV     71    H Prostějov
    CZ0714 PPR     85    P Přerov
    CZ0715 PSU     86    L Šumperk
    CZ0721 PKM     70    F Kroměříž
    CZ0722 PUH     73    M Uherské Hradiště
    CZ0723 PVS     87    G Vsetín
    CZ0724 PZL     75    J Zlín
    CZ0801 PBR     79    M Bruntál
    CZ0802 PFM     80    M Frýdek-Místek
    CZ0803 PKA     81    J Karviná
    CZ0804 PNJ     82    H Nový Jičín
    CZ0805 POP     84    F Opava
    CZ0806 POS,POV 06,09 L Ostrava-město
    -      PHS     01    J MV-GŘ HZS ČR
    -      PIB     89    F IOO Lázně Bohdaneč
    -      PLO     89    G ZL Olomouc
    -      PSF     89    M SOŠ PO a VOŠ PO MV ve Frýdku-Místku
    -      PTO     89    H TÚPO Praha
    -      PUB     89    G OUPO Borovany
    -      PUC     89    P OUPO Chomutov
    -      PUM     89    M OUPO Frýdek-Místek
    -      PUR     89    J OUPO Brno
    -      PZO     89    G OZ Olomouc
"""


def _read(line: str) -> Territory:
    district, prefixes, codes, frequency, name = line.split(maxsplit=4)
    return Territory(
        name, district.strip("-"), tuple(prefixes.split(",")), tuple(codes.split(",")), frequency
    )


TERRITORIES = (_PRAHA, *map(_read, _TABLE.strip().splitlines()))


def territories_of(mark: str) -> list[Territory]:
    """Those with this prefix (`PJI`), code (`69`) or LAU code (`CZ0632`)."""
    return [each for each in TERRITORIES if mark and mark in (*each.prefixes, *each.codes, each.district)]
