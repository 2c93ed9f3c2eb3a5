"""The types that the annex of the 2008 edition lists as approved. It gives no dates."""

from typing import Any

from django.db import migrations

LISTED = {
    "pager": {"Motorola": ["Scriptor LX2", "Advisor"]},
    "KPPS1": {
        "Sonnenburg": ["DSE 200/2"],
        "Motorola": ["DSE 200/8"],
        "PSE Elektronik": ["DSE 300"],
        "RAL": ["DSE P2x", "MSK P2x"],
        "RSK": ["HRP 1", "HRP 2"],
        "RMS": ["PES 2000"],
        "Tesla Blatná": ["PES 2000/X"],
        "Technologie 2000": ["DSP T9"],
    },
    "ES": {
        "SiRcom, Technologie 2000": ["Esp"],
        "Hörrmann, Ascom (CZ)": ["ECN"],
        "Tesla Blatná": ["UEAJ"],
        "PSE Elektronik, Motocom Plus": ["EPS"],
        "Telegrafia": ["Pavián"],
        "R.D. Engineering": ["Gibon"],
        "Technologie 2000": ["Esp MAESTRO"],
    },
    "other": {"ELSVO – MOST, EMPEMONT": ["Audio 232"]},
    "MIS": {
        "B PLUS TV": ["BOR-2"],
        "Vegacom": ["VISO 2002", "VISO II"],
        "Bártek rozhlas": ["SARAH"],
        "SATTURN HOLEŠOV": ["IVVS DOMINO", "DOMINO II"],
        "Noel": ["ORKAN", "ORKAN Medes", "ORKAN Medes SAT"],
        "EMPEMONT": ["MIR Klasik"],
        "ELSVO – MOST": ["ROR Digi"],
    },
}


def add_types(apps: Any, schema_editor: object) -> None:
    model = apps.get_model("approvals", "DeviceType")
    model.objects.bulk_create(
        model(designation=designation, category=category, maker=maker, is_listed_in_2008=True)
        for category, makers in LISTED.items()
        for maker, designations in makers.items()
        for designation in designations
    )


class Migration(migrations.Migration):
    dependencies = [("approvals", "0001_initial")]
    operations = [migrations.RunPython(add_types, migrations.RunPython.noop)]
