"""What real senders do against their standards, or beside Kopis's own choices."""

import subprocess

import numpy as np
import pytest

from benchmarks.air import signals
from benchmarks.air.receivers import kopis, score
from kopis.protocols import aml, cap, pocsag, selcall, sms
from kopis.protocols.audio import RATE, to_pcm
from kopis.protocols.smpp import Address, Outcome, Receipt, ShortMessage
from tests.support.machines import alert, info
from tests.support.outside import program

AML = 'A"ML=1;lt=+49.18420;lg=+015.45280;rd=14;top=20270102120000;lc=68;pm=G'


def message(data, coding=0):
    return ShortMessage(Address.of("+420601000001"), Address.of("112"), data, coding)


@pytest.mark.parametrize(("mark", "order"), [(b"\xff\xfe", "utf-16-le"), (b"\xfe\xff", "utf-16-be")])
def test_a_text_with_a_byte_order_mark(mark, order):
    assert sms.join([sms.read_part(message(mark + "Hoří dům".encode(order), 8))]) == "Hoří dům"
    parts = [
        sms.Part(mark + words.encode(order), sms.Alphabet.UCS2, 1, 2, index)
        for index, words in enumerate(("Hoří ", "dům"), 1)
    ]
    assert sms.join(parts) == "Hoří dům"


def test_plain_text_labelled_as_data_is_read_and_real_data_are_not():
    def read(data):
        return sms.join([sms.read_part(message(data, 4))])

    assert read(b"Hori stodola") == "Hori stodola"
    assert aml.read_text(read(AML.encode())).position.latitude == 49.1842
    assert read(b"\x01Hori") == "[01 48 6f 72 69]"


def test_aml_packed_high_bit_first():
    bits = "".join(f"{letter:07b}" for letter in AML.encode())
    data = bytes(int(bits[at : at + 8].ljust(8, "0"), 2) for at in range(0, len(bits), 8))
    assert aml.read_data(data).position.longitude == 15.4528


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("id:7 sub:001 dlvrd:001 DELIVRD err:000", Outcome.DELIVERED),
        ("id:7 UNDELIV", Outcome.FAILED),
        ("id:7 text: DELIVRD", Outcome.ON_THE_WAY),
    ],
)
def test_a_receipt_without_the_key_of_its_state(text, outcome):
    assert Receipt.read(message(text.encode())) == Receipt("7", outcome)


@pytest.mark.parametrize("between", [" ", ", ", ",", ";", " ;\n"])
def test_a_polygon_with_anything_between_its_points(between):
    ring = between.join(["49.38,15.57", "49.38,15.61", "49.41, 15.61", "49.38,15.57"])
    [area] = cap.read(alert(info(area=f"<polygon>{ring}</polygon>"))).infos[0].areas
    assert area.polygons == (((49.38, 15.57), (49.38, 15.61), (49.41, 15.61), (49.38, 15.57)),)


def test_decimal_commas_make_no_polygon():
    read = cap.read(alert(info(area="<polygon>49,38,15,57 49,38,15,61 49,41,15,61</polygon>")))
    assert not read.infos[0].areas[0].polygons
    assert "latitude,longitude" in read.faults[0]


@pytest.mark.parametrize("baud", [512, 2400])
def test_pocsag_at_the_other_speeds(baud):
    page = pocsag.Page(
        1234567, pocsag.Function.D, "A page that is long enough to need a second batch of words"
    )
    audio = np.pad(pocsag.encode([page], round(RATE * 1200 / baud)), RATE // 4)
    command = [program("multimon-ng"), "-q", "-t", "raw", "-c", "-a", f"POCSAG{baud}", "-f", "alpha", "-"]
    assert page.text in subprocess.run(command, input=to_pcm(audio), capture_output=True).stdout.decode()
    noisy = audio + np.random.default_rng(1).normal(0, audio.std() / 2, len(audio)).astype(np.float32)
    decoder = pocsag.AnySpeedDecoder()
    assert decoder.feed(noisy) + decoder.flush() == [page]


@pytest.mark.parametrize("code", ["12345", "67890A", "BCD114"])
def test_ccir_as_multimon_reads_it(code):
    audio = np.pad(selcall.encode(code, selcall.Standard.CCIR), RATE // 2)
    command = [program("multimon-ng"), "-q", "-t", "raw", "-c", "-a", "CCIR", "-"]
    heard = subprocess.run(command, input=to_pcm(audio), capture_output=True).stdout.decode()
    assert heard.split() == ["CCIR:", code.replace("11", "1E")]
    decoder = selcall.Decoder(selcall.Standard.CCIR)
    assert [call.code for call in decoder.feed(audio) + decoder.flush()] == [code]


@pytest.mark.parametrize("mode", [signals.ZVEI1, signals.EEA], ids=lambda mode: mode.name)
@pytest.mark.parametrize("channel", ["de-emphasis", "tilt -20 dB", "tilt +20 dB", "fading", "FM clicks"])
def test_tones_through_a_real_channel(mode, channel):
    trials = signals.trials(mode, signals.CHANNEL_SNR, 20, signals.CHANNELS[channel])
    assert score(kopis, mode, list(trials)) == (20, 0, 20)
