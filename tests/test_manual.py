import re
import shlex

import pytest

from kopis.centre import config
from kopis.drill.exercises import scenario
from tests.support.commands import kopis
from tests.support.manual import PAGES, parse, samples

COMMAND_LINES = [
    (page, found)
    for language in ("sh", "console")
    for page, text in samples(language)
    for found in re.findall(r"(?:^|\$ |\| |\$\()(kopis [^\n)]*)", text.replace("\\\n", " "), re.MULTILINE)
]


@pytest.mark.parametrize(("page", "line"), COMMAND_LINES)
def test_a_command_in_the_manual_exists_with_its_options(page, line):
    assert parse(line).startswith("kopis")


@pytest.mark.parametrize(("page", "text"), list(samples("toml")))
def test_a_configuration_in_the_manual_loads(tmp_path, page, text):
    (tmp_path / "kopis.toml").write_text(text)
    assert config.load(tmp_path / "kopis.toml").model_fields_set - {"data_dir"}


def test_the_scenario_in_the_manual_loads(tmp_path):
    [(_page, text)] = samples("toml scenario")
    (tmp_path / "barn.toml").write_text(text)
    assert scenario.read(tmp_path / "barn.toml").goal[0].within == 45


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_first_hour_runs_as_it_is_written(tmp_path):
    [(_page, text)] = samples("sh first-hour")
    for line in text.splitlines():
        result = kopis(*shlex.split(line)[1:], cwd=tmp_path, input="")
        assert result.returncode == 0, result.stderr
    assert "is whole" in result.stdout
