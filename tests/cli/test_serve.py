"""`kopis serve` and the commands beside it, as an operator runs them."""

import signal
import socket
import sqlite3
import stat

import httpx
import pytest

from tests.support.centre import Node
from tests.support.commands import free_port, kopis


def refusal(folder, config):
    (folder / "kopis.toml").write_text(config)
    result = kopis("serve", cwd=folder)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1), result.stderr
    return result.stderr


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ('lisen = "127.0.0.1:1"', "unknown key lisen"),
        ('[[smpp]]\nname = "o2"\nprot = 1', "unknown key smpp[1].prot"),
        ('listen = "8112"', "is not host:port"),
        ("listen = ", "not valid TOML"),
        ('[[radio]]\nregion = "Vysočina"\naudio = "tcp://127.0.0.1:1"', "radio[1].region"),
        ('mode = "drill"\n[[smpp]]\nname = "o2"\nhost = "smsc.example"', "a drill opens loopback links only"),
    ],
)
def test_a_wrong_configuration_is_one_line(tmp_path, config, cause):
    assert cause in refusal(tmp_path, config)


def test_a_port_in_use_is_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"127.0.0.1:{port}" in refusal(tmp_path, f'listen = "127.0.0.1:{port}"')


def test_a_folder_that_cannot_be_written_is_one_line(tmp_path):
    (tmp_path / "file").touch()
    config = f'data_dir = "file/data"\nlisten = "127.0.0.1:{free_port()}"'
    assert "can't be written" in refusal(tmp_path, config)


def test_a_drills_folder_never_goes_live(tmp_path):
    (tmp_path / "kopis-data").mkdir()
    (tmp_path / "kopis-data" / "mode").write_text("drill")
    assert "is a drill data folder" in refusal(tmp_path, f'listen = "127.0.0.1:{free_port()}"')


def test_a_new_centre_from_its_first_start_to_a_tampered_journal(tmp_path, nodes):
    node = Node(tmp_path, tmp_path / "kopis.toml", lambda: ["serve"])
    node.config.write_text(f'listen = "127.0.0.1:{node.port}"')
    nodes.append(node.start())
    data = tmp_path / "kopis-data"
    assert {stat.S_IMODE(path.stat().st_mode) for path in data.glob("*.key")} == {0o600}

    assert node.api("GET", "/places/at?lat=49.4&lon=15.59", "dispatcher").json()["region"] == "CZ063"
    assert node.api("GET", "/journal", "dispatcher").status_code == 403
    assert node.api("GET", "/incidents?limit=1001", "dispatcher").status_code == 422
    assert httpx.get(f"{node.url}/api/v1/incidents", trust_env=False).status_code == 401
    assert node.stop() == 0
    assert "is whole" in node.run("journal", "verify").stdout

    with sqlite3.connect(data / "kopis.sqlite3") as database:
        database.execute("UPDATE core_journalentry SET actor = 'someone' WHERE position = 1")
    database.close()
    verdict = node.run("journal", "verify")
    assert (verdict.returncode, verdict.stdout) == (1, "entry 1 was changed, or signed with another key\n")


def test_a_stream_that_begins_while_the_node_stops_does_not_hold_it_up(centre):
    node = centre().start()
    client = node.logged_in()
    cookies = "; ".join(f"{name}={value}" for name, value in client.cookies.items())
    head = f"GET /events/ HTTP/1.1\r\nHost: 127.0.0.1\r\nCookie: {cookies}\r\nContent-Length: 1\r\n\r\n"
    with socket.create_connection(("127.0.0.1", client.base_url.port)) as late:
        late.sendall(head.encode())
        with client.stream("GET", "/events/") as early:
            lines = early.iter_lines()
            assert "event: beat" in lines
            node.process.send_signal(signal.SIGTERM)
            list(lines)
        late.sendall(b"x")
        assert b"text/event-stream" in late.makefile("rb").read()
    assert node.process.wait(60) == 0
    assert "graceful shutdown exceeded" not in node.output
