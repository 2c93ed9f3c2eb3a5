import json
import signal
import subprocess
import sys
from subprocess import PIPE

import numpy as np
import pytest
import soundfile

from benchmarks.air.receivers import multimon
from benchmarks.air.signals import POCSAG, ZVEI1
from kopis.cli.app import main
from kopis.protocols import pocsag, selcall
from kopis.protocols.audio import RATE, silence, to_pcm
from tests.support.commands import KOPIS
from tests.support.outside import program, sample

PAGE = pocsag.Page(1234567, pocsag.Function.D, "Pozar")
PAGE_LINE = {"address": 1234567, "function": "D", "text": "Pozar"}


@pytest.fixture
def kopis(monkeypatch, capfd, tmp_path):
    """Runs a command in this process, for its exit code, its JSON lines and its standard error."""
    monkeypatch.chdir(tmp_path)

    def run(command, *more):
        monkeypatch.setattr(sys, "argv", ["kopis", *command.split(), *map(str, more)])
        with pytest.raises(SystemExit) as ended:
            main()
        out, error = capfd.readouterr()
        return ended.value.code, [json.loads(line) for line in out.splitlines()], error

    return run


def test_a_page_recorded_off_the_air_is_read(kopis):
    page = {"address": 273040, "function": "D", "text": "+++TIME=0008300324+++TIME=0008300324"}
    assert kopis("pocsag decode", sample("radio/pocsag_1200.flac")) == (0, [page], "")


def test_a_recording_at_another_baud_rate_holds_nothing(kopis):
    slow = sample("radio/pocsag_512.flac")
    assert kopis("pocsag decode", slow)[1] == [
        {"address": 273040, "function": "D", "text": "512 B SIDE ZZZZZZ"}
    ]
    assert kopis("pocsag decode --baud 1200", slow)[:2] == (0, [])


def test_multimon_reads_the_files_that_the_commands_write(kopis):
    kopis("pocsag encode --address 1234567 --function D --text Požár page.wav")
    kopis("selcall encode --standard zvei1 691112 call.wav")
    page, call = soundfile.read("page.wav")[0], soundfile.read("call.wav")[0]
    assert multimon(POCSAG, [page], program("multimon-ng")) == [(1234567, "D", "Pozar")]
    assert multimon(ZVEI1, [call], program("multimon-ng")) == ["691112"]


@pytest.mark.parametrize("ending", ["wav", "flac", "mp3", "OGG"])
@pytest.mark.parametrize("rate", [8000, 22050, 48000])
def test_what_is_encoded_is_decoded_in_every_format(kopis, ending, rate):
    kopis(f"pocsag encode --address 1234567 --function d --text Požár --invert --rate {rate} page.{ending}")
    assert kopis(f"pocsag decode page.{ending}") == (0, [PAGE_LINE], "")
    for standard in ("zvei1", "eea"):
        kopis(f"selcall encode --standard {standard} --rate {rate} 69121-69100 call.{ending}")
        calls = [{"code": "69121"}, {"code": "69100"}]
        assert kopis(f"selcall decode --standard {standard} call.{ending}") == (0, calls, "")


def test_several_addresses_get_one_numeric_page(kopis):
    kopis("pocsag encode --address 8 --address 21 --function A --numeric --text 150 page.wav")
    assert kopis("pocsag decode page.wav")[1] == [
        {"address": n, "function": "A", "text": "150"} for n in (8, 21)
    ]


@pytest.mark.parametrize("gains", [(1, 1), (1, -1), (0, 1)])
def test_a_page_sent_twice_is_printed_twice_however_the_channels_share_it(kopis, gains):
    soundfile.write("page.wav", np.tile(pocsag.encode([PAGE]), 2)[:, None] * gains, RATE)
    assert kopis("pocsag decode page.wav")[1] == [PAGE_LINE] * 2


def test_when_nothing_decodes_the_command_says_what_it_heard(kopis):
    hum = 0.25 + 0.1 * np.sqrt(2) * np.sin(2 * np.pi * 50 * np.arange(RATE) / RATE)
    soundfile.write("hum.wav", np.column_stack([hum, silence(1)]), RATE)
    heard = "kopis: Nothing decoded in 1.0 s. Heard level -20 dBFS, offset +0.250 of full scale, syncs seen 0"
    assert kopis("pocsag decode --channel 1 hum.wav") == (0, [], f"{heard}, pages in doubt 0.\n")
    assert "channel 2: level 0 (silence)" in kopis("selcall decode --standard eea hum.wav")[2]


def test_a_cut_off_file_gives_its_whole_calls_but_no_shortened_one(kopis, tmp_path):
    call = selcall.encode("691212", selcall.Standard.ZVEI1)
    soundfile.write("call.wav", np.concatenate([call, silence(1), call]), RATE)
    (tmp_path / "cut.wav").write_bytes((tmp_path / "call.wav").read_bytes()[: -2 * len(call) // 6])
    error = "kopis: cut.wav is cut off or damaged after 1.77 s.\n"
    assert kopis("selcall decode --standard zvei1 cut.wav") == (1, [{"code": "691212"}], error)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("pocsag encode --address 2097152 --function A out.wav", "outside 0 to 2097151"),
        ("pocsag encode --address 8 --function A --rate 100 out.wav", "100 Hz is outside"),
        ("selcall encode --standard eea 69X21 out.wav", "holds 'X'"),
        ("pocsag decode missing.wav", "no such file"),
        ("pocsag decode .", "is a directory"),
        ("pocsag decode --channel 2 page.mp3", "no channel 2"),
        ("pocsag decode cut.mp3", "cut off"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(kopis, tmp_path, command, cause):
    soundfile.write("page.mp3", pocsag.encode([PAGE]), RATE)
    (tmp_path / "cut.mp3").write_bytes((tmp_path / "page.mp3").read_bytes()[:2000])
    code, lines, error = kopis(command)
    assert (code, lines, error.count("\n")) == (1, [], 1)
    assert cause in error
    assert not (tmp_path / "out.wav").exists()


def live(*arguments):
    def hear_ctrl_c():  # a shell ignores it in what it runs in the background
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    return subprocess.Popen(
        [*KOPIS, *arguments], stdin=PIPE, stdout=PIPE, stderr=PIPE, preexec_fn=hear_ctrl_c
    )


def test_a_live_stream_is_decoded_while_it_is_still_open():
    with live("pocsag", "decode", "--rate", "24000", "-") as process:
        process.stdin.write(to_pcm(np.append(pocsag.encode([PAGE], 24000), silence(0.3, 24000))))
        process.stdin.flush()
        assert json.loads(process.stdout.readline()) == PAGE_LINE
        assert process.communicate() == (b"", b"")


def test_ctrl_c_on_a_stream_that_gave_nothing_says_what_was_heard():
    with live("selcall", "decode", "--standard", "eea", "-") as process:
        process.stdin.write(to_pcm(silence(60)))  # more than a pipe holds, so the command is reading
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        error = process.stderr.read().decode()
    assert "Heard level 0 (silence)" in error
    assert "Traceback" not in error
