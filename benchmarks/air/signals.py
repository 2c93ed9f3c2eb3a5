"""Seeded signals as a bad radio path delivers them. The tests use small runs of the same."""

import string
import subprocess
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from kopis.protocols import pocsag, selcall
from kopis.protocols.audio import RATE, Resampler, from_pcm, to_pcm

NOISE_RMS = 0.1
_CLICKS_A_SECOND = 30
_DE_EMPHASIS_HERTZ = 212  # 750 microseconds


@dataclass(frozen=True)
class Path:
    """What happens to a signal on its way. Errors are fractions; the offset is in signal amplitudes."""

    inverted: bool = False
    offset: float = 0.0
    baud_error: float = 0.0
    other_preamble: bool = False
    tone_error: float = 0.0
    length_error: float = 0.0
    clipped: bool = False
    limited: bool = False
    open_squelch: bool = False
    tilt: float = 0.0
    """Decibels by which 2,800 Hz is louder than 810 Hz."""
    de_emphasised: bool = False
    fading: bool = False
    clicks: bool = False
    speech: bool = False


CLEAN = Path()
LIMITED = Path(limited=True)
OPEN_SQUELCH = Path(open_squelch=True)


class Paging:
    name = "POCSAG"
    target_snr = -5
    _LETTERS = tuple(string.ascii_letters + string.digits + ".,-:")

    def message(self, rng):
        address = int(rng.integers(8, 2_000_000))
        return address, "ABCD"[rng.integers(4)], "".join(rng.choice(self._LETTERS, 16))

    def signal(self, message, path, rng):
        address, function, text = message
        rate = round(RATE / (1 + path.baud_error))
        samples = pocsag.encode([pocsag.Page(address, pocsag.Function(function), text)], rate)
        if path.other_preamble:
            samples[: round(576 * rate / 1200)] *= -1
        return samples

    def decoder(self, rate=RATE):
        return pocsag.Decoder(rate)

    def read(self, page):
        return page.address, page.function, page.text


@dataclass(frozen=True)
class Tones:
    """Made here, not by the encoder, and each with a phase of its own, as from a bank of oscillators."""

    name: str
    standard: selcall.Standard
    target_snr: int
    seconds: float
    hertz: tuple[int, ...]  # 0 to 9, A to D, and the repeat tone
    symbols: int = field(default=6, compare=False)

    def message(self, rng):
        """Digits mostly, as in a status, and now and then a letter, as in an order to a siren."""
        return "".join(f"{rng.integers(14 if rng.random() < 0.2 else 10):X}" for _ in range(self.symbols))

    def signal(self, code, path, rng):
        tones = []
        for symbol in (int(sign, 16) for sign in code):
            tones.append(14 if tones[-1:] == [symbol] else symbol)
        times = np.arange(round(self.seconds * (1 + path.length_error) * RATE)) / RATE
        hertz = np.array(self.hertz)[tones, None] * (1 + path.tone_error)
        return np.sin(2 * np.pi * (hertz * times + rng.random((len(tones), 1)))).ravel()

    def decoder(self, rate=RATE):
        return selcall.Decoder(self.standard, rate)

    def read(self, call):
        return call.code


POCSAG = Paging()
ZVEI1 = Tones(
    "ZVEI-1",
    selcall.Standard.ZVEI1,
    target_snr=-12,
    seconds=0.070,
    hertz=(2400, 1060, 1160, 1270, 1400, 1530, 1670, 1830, 2000, 2200, 2800, 810, 970, 885, 2600),
)
EEA = Tones(
    "EEA",
    selcall.Standard.EEA,
    target_snr=-10,
    seconds=0.040,
    hertz=(1981, 1124, 1197, 1275, 1358, 1446, 1540, 1640, 1747, 1860, 1055, 930, 2400, 991, 2110),
)
MODES = (POCSAG, ZVEI1, EEA)

_ANY_PATH = {"inverted": Path(inverted=True), "offset": Path(offset=1), "clipped": Path(clipped=True)}
_PAGING_PATHS = {
    "baud +1 %": Path(baud_error=0.01),
    "baud -1 %": Path(baud_error=-0.01),
    "other preamble": Path(other_preamble=True),
    "all at once": Path(inverted=True, offset=-1, baud_error=0.01, other_preamble=True, clipped=True),
}
_TONE_PATHS = {
    "tones +1.5 %": Path(tone_error=0.015),
    "tones -1.5 %": Path(tone_error=-0.015),
    "20 % long": Path(length_error=0.2),
    "20 % short": Path(length_error=-0.2),
    "all at once, long": Path(inverted=True, offset=-1, tone_error=-0.015, length_error=0.2, clipped=True),
    "all at once, short": Path(inverted=True, offset=1, tone_error=0.015, length_error=-0.2, clipped=True),
}


# As real receivers and recordings deliver tones.
CHANNEL_SNR = 10
CHANNELS = {
    "de-emphasis": Path(de_emphasised=True),
    **{f"tilt {tilt:+} dB": Path(tilt=tilt) for tilt in (-20, -14, 14, 20)},
    "fading": Path(fading=True),
    "FM clicks": Path(clicks=True),
    "speech over the tones": Path(speech=True),
}


def bad_paths(mode):
    return _ANY_PATH | (_PAGING_PATHS if mode is POCSAG else _TONE_PATHS)


def trials(mode, snr, count, path=CLEAN, seed=1):
    """Messages with their audio, which has noise before, under and after the signal.

    SNR is the signal's power while it is on, over that of white noise from 0 to 11,025 Hz.
    """
    rng = np.random.default_rng([seed, MODES.index(mode), round(10 * snr) + 1000])
    for _ in range(count):
        message = mode.message(rng)
        signal = mode.signal(message, path, rng)
        signal = _filtered(signal, lambda hertz: _tilt(hertz, path.tilt)) if path.tilt else signal
        signal = signal * (NOISE_RMS * 10 ** (snr / 20) / signal.std()) * (-1 if path.inverted else 1)
        peak = np.abs(signal).max()
        margins = rng.integers(0.2 * RATE, 0.3 * RATE, 2)
        # An FM receiver hisses until a carrier quiets it.
        hiss = np.pad(np.ones(len(signal)), margins, constant_values=3 if path.open_squelch else 1)
        carrier = _carrier(len(hiss), rng) if path.fading else 1
        hiss = NOISE_RMS * hiss * rng.standard_normal(len(hiss), np.float32)
        audio = np.pad(signal, margins) * carrier + hiss / carrier
        if path.clicks:
            audio += np.convolve(
                rng.random(len(audio)) < _CLICKS_A_SECOND / RATE, 3 * peak * np.hanning(9), "same"
            )
        if path.speech:
            audio += _talk(len(audio), rng) * signal.std() / 2
        if path.de_emphasised:
            audio = _filtered(audio, lambda hertz: 1 / (1 + 1j * hertz / _DE_EMPHASIS_HERTZ))
        if path in CHANNELS.values():
            audio /= max(np.abs(audio).max(), 1)
        if path.limited:
            audio = peak * np.sign(audio)
        if path.clipped:
            audio = audio.clip(-peak / 3, peak / 3)
        yield message, from_pcm(to_pcm(audio + path.offset * peak))


def _filtered(samples, gain_at):
    padded = 2 * len(samples)
    spectrum = np.fft.rfft(samples, padded) * gain_at(np.fft.rfftfreq(padded, 1 / RATE))
    return np.fft.irfft(spectrum, padded)[: len(samples)]


def _tilt(hertz, decibels):
    return 10 ** (decibels / 20 * np.log(hertz.clip(700, 3000) / 810) / np.log(2800 / 810))


def _carrier(count, rng):
    """In a moving vehicle, the sound swells and sinks by 12 dB several times a second, against the hiss."""
    return 2 ** np.sin(2 * np.pi * (rng.uniform(2, 8) * np.arange(count) / RATE + rng.random()))


@cache
def _minute_of_talk():
    talk = np.concatenate(list(speech(60)))
    return talk / talk.std()


def _talk(count, rng):
    start = rng.integers(len(_minute_of_talk()) - count)
    return _minute_of_talk()[start : start + count]


def noise(seconds, seed=1):
    rng = np.random.default_rng(seed)
    for _ in range(seconds):
        yield NOISE_RMS * rng.standard_normal(RATE, np.float32)


def other_signals(mode, seconds, seed=1):
    """The two other kinds of signal in turn, from barely audible to almost clean, on good and bad paths."""
    rng = np.random.default_rng(seed)
    samples = 0
    while samples < seconds * RATE:
        for other in (other for other in MODES if other is not mode):
            path = rng.choice([CLEAN, *bad_paths(other).values()])
            for _, audio in trials(other, rng.uniform(-12, 17), 1, path, seed=rng.integers(1 << 32)):
                samples += len(audio)
                yield audio


_WORDS = """
    jednotka hasičů vyjíždí k požáru rodinného domu v obci Třešť na místě jsou dvě zraněné osoby žádám
    o posilu cisternu a výškovou techniku operační středisko rozumím příjem konec dopravní nehoda na dálnici
    únik nafty řeka stoupá evakuace školy zkouška sirén právě proběhla velitel zásahu hlásí lokalizaci
    vracíme se na základnu ulice Havlíčkova číslo 112 150 27 384 kilometr áno ééé haló slyšíte mě
"""
_VOICES = ("", "+m1", "+m3", "+m7", "+f1", "+f2", "+f4", "+f5", "+klatt", "+croak")


def speech(seconds, seed=1, espeak="espeak-ng"):
    """Czech radio talk in many voices, low and high, slow and fast."""
    rng = np.random.default_rng(seed)
    samples = 0
    while samples < seconds * RATE:
        voice = ["-v", f"cs{rng.choice(_VOICES)}", "-p", rng.integers(100), "-s", rng.integers(100, 260)]
        words = " ".join(rng.choice(_WORDS.split(), 25))
        wav = subprocess.run([espeak, *map(str, voice), "--stdout", words], capture_output=True, check=True)
        audio = Resampler(int.from_bytes(wav.stdout[24:28], "little"), RATE).feed(from_pcm(wav.stdout[44:]))
        samples += len(audio)
        yield audio
