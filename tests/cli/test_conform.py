"""`kopis device run`, and `kopis conform` against it and `kopis kpps run`."""

import socket
from xml.etree import ElementTree

import numpy as np

from kopis.protocols.audio import RATE, from_pcm
from tests.support.commands import kopis
from tests.support.kpps import ANY_PORT, controller, running


def device(folder, *arguments):
    return running(folder / "device.log", "device", "run", *arguments, "--port", ANY_PORT)


def test_a_siren_passes_without_sounding_and_gets_its_reports(tmp_path):
    html, junit = tmp_path / "report.html", tmp_path / "report.xml"
    with device(tmp_path, "electronic") as siren:
        only = ("--only", "5.4", "--only", "annex L")
        port = siren.says(r"socket://[\d.:]+;")[0][:-1]
        done = kopis("conform", "device", "--port", port, *only, "--html", html, "--junit", junit)
    assert (done.returncode, "playing" in siren.output) == (0, False), done.stdout
    cases = list(ElementTree.parse(junit).iter("testcase"))
    skipped = [case for case in cases if case.find("skipped") is not None]
    assert f"{len(cases) - len(skipped)} passed, 0 failed, {len(skipped)} not testable" in done.stdout
    assert "needs --sound" in done.stdout
    assert "3F 0A 00 25" in html.read_text(encoding="utf-8")


def test_a_device_takes_typed_commands(tmp_path):
    (tmp_path / "password").write_text("4711\n")
    with device(tmp_path, "panel", "--password-file", tmp_path / "password") as panel:
        for typed, said in (
            ("local 0000 flood-wave", "wrong password"),
            ("local 4711 flood-wave", "showing .* from local"),
            ("fault mains-failure", "no mains"),
            ("stop", "idle; no mains"),
        ):
            panel.type(typed)
            panel.says(said)
    assert (panel.process.returncode, "4711" in panel.output.partition("Type help")[2]) == (0, False)


def test_a_controller_of_the_wrong_edition_fails_with_the_clause_and_the_bytes(tmp_path):
    junit = tmp_path / "report.xml"
    with controller(tmp_path, "--edition", "2022") as kpps:
        port = ("--port", kpps.port("service"))
        assert kopis("conform", "kpps", *port, "--edition", "2022").returncode == 0
        done = kopis("conform", "kpps", *port, "--erase", "--only", "4.3.25", "--junit", junit)
    assert (done.returncode, done.stderr) == (1, "kopis: failed: 4.3.25\n")
    assert "<- READ_CFG 0 10 180 1111110111100000" in done.stdout
    assert len(list(ElementTree.parse(junit).iter("failure"))) == 1


def test_a_siren_plays_its_gong_on_its_audio_port(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        audio = f"tcp://127.0.0.1:{listener.getsockname()[1]}"
        with device(tmp_path, "electronic", "--audio", audio) as siren, listener.accept()[0] as horn:
            horn.settimeout(60)
            siren.type("terminal gong:closing")
            with horn.makefile("rb") as stream:
                samples = from_pcm(stream.read(2 * RATE // 5))
    assert 5 * np.abs(np.fft.rfft(samples)).argmax() == 880
