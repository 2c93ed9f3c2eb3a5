"""Imports one small file of every kind: its template's example, or else the rows given here."""

import base64

from tests.release import inside, reading

_KEYS = ";".join(base64.b64encode(bytes([number]) * 32).decode() for number in (1, 2, 3, 4))
_OWN = {
    "units": "name;kind;latitude;longitude;station;owner;means;turnout_minutes\n"
    "HZS Telč;professional;49,1842;15,4528;Telč;fire-service;station-call, sms;2\n",
    "sirens": "name;kind;latitude;longitude;pocsag_address;groups;system\n"
    "Telč, radnice;electronic;49,1842;15,4528;1234000;Pod přehradou Vír;Městský rozhlas Telč\n"
    "Telč, škola;rotary;49,19;15,46;1234008;;\n",
    "pagers": "name;address;region;groups\nJSDH Telč, velitel;1300001;CZ063;JSDH Telč\n",
    "warning-networks": f"region;primary_tx;primary_rx;backup_tx;backup_rx\nCZ063;{_KEYS}\n",
    "warning-operators": "user;centre\nmayor;Město Telč\n",
}
# What other files refer to.
_FIRST = ("boundaries", "stations", "units", "siren-groups", "autonomous-systems", "pager-groups")


def load(folder):
    folder.mkdir()
    offered = inside.imports()
    for kind in dict.fromkeys([*_FIRST, *offered]):
        formats, _columns = offered[kind]
        path = folder / f"{kind}.{formats[0]}"
        if kind in _OWN:
            path.write_text(_OWN[kind], "utf-8")
        else:
            reading.kopis("export", kind, path, "--template", "--language", "cs")
        assert not (said := reading.kopis("import", kind, path)).startswith("failed"), f"{kind}: {said}"
