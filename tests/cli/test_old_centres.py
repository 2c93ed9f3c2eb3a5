"""A centre from before the first pinned release opens too. Later ones are in `tests/release`."""

from pathlib import Path

import pytest

from tests.support import postgres
from tests.support.centre import Node

FIXTURES = sorted((Path(__file__).parents[1] / "fixtures").glob("centre-*.zip"))


def test_there_is_a_fixture():
    assert FIXTURES


@pytest.mark.parametrize("database", ["SQLite", "PostgreSQL"])
@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.stem)
def test_an_old_centre_opens_through_all_later_migrations(tmp_path, nodes, fixture, database):
    nodes.append(node := Node(tmp_path, tmp_path / "kopis.toml", lambda: ["serve"]))
    url = f'database_url = "{postgres.new_database()}"' if database == "PostgreSQL" else ""
    node.config.write_text(f'listen = "127.0.0.1:{node.port}"\n{url}')
    restored = node.run("restore", fixture)
    assert restored.returncode == 0, f"was a released migration changed? {restored.stderr}"
    assert "is whole" in node.run("journal", "verify").stdout

    node.start()
    assert [each["state"] for each in node.items("/warnings")] == ["sent"]
    assert [(siren["name"], siren["network"]) for siren in node.items("/sirens")] == [("Telč", "CZ063")]
    assert [status["call_sign"] for status in node.items("/radio/statuses")] == ["PJI 121"]
    assert [incident["source"] for incident in node.items("/incidents")] == ["railway"]
    wanted = {"preset": "fire-alarm", "devices": [1]}
    assert node.api("POST", "/warnings", json=wanted).json()["id"] == 2
