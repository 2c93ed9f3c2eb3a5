import pytest

from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.imports.actions import run_import
from kopis.centre.imports.kinds import Job
from kopis.centre.warning.models import Device

SIRENS = """name,kind,latitude,longitude,pocsag_address
Telč,electronic,49.1842,15.4528,1001
Jihlava,electronic,49.3961,15.5912,1002
Brno,electronic,49.1951,16.6068,1003
"""


@pytest.fixture
def sirens(tmp_path):
    (tmp_path / "sirens.csv").write_text(SIRENS)
    run_import("sirens", Job(tmp_path / "sirens.csv", COMMAND_LINE))
    return dict(Device.objects.values_list("name", "pk"))
