"""What is measured, and the target of each figure."""

import time
from dataclasses import dataclass, replace
from typing import NamedTuple

from benchmarks.air import signals
from benchmarks.air.receivers import filtered_multimon, kopis, multimon, report_delay, score
from kopis.protocols.audio import RATE, Resampler

KOPIS = "Kopis"
RECEIVERS = {KOPIS: kopis, "multimon-ng, filtered": filtered_multimon, "multimon-ng": multimon}

_AT_TARGET = 1000
_BELOW_TARGET = {-1: 2000, -2: 2000, -3: 2000, -4: 2000, -6: 500}  # dB from the target, and trials
_A_POINT = 100
_A_PATH = 200
_HOUR = 3600
_HIGHEST_SNR = 10


class Figure(NamedTuple):
    name: str
    value: str
    target: str = ""
    met: bool = True

    def __str__(self):
        verdict = f"target {self.target}: {'met' if self.met else 'MISSED'}" if self.target else ""
        return f"  {self.name:<52}{self.value:<14}{verdict}".rstrip()


@dataclass(frozen=True)
class Run:
    share: float
    seed: int

    def curves(self, mode):
        """For each receiver, its score at each SNR. All hear the same audio."""
        counts = {mode.target_snr + step: count for step, count in _BELOW_TARGET.items()}
        counts |= dict.fromkeys(range(mode.target_snr, _HIGHEST_SNR + 1), _A_POINT)
        counts[mode.target_snr] = _AT_TARGET
        curves = {name: {} for name in RECEIVERS}
        for snr, count in sorted(counts.items()):
            trials = self._trials(mode, snr, count)
            for name, receiver in RECEIVERS.items():
                curves[name][snr] = score(receiver, mode, trials)
        return curves

    def figures(self, mode, curves):
        yield from self._sensitivity(mode, curves)
        yield from self._bad_paths(mode)
        yield from self._real_channels(mode)
        yield from self._false_alarms(mode)
        yield from self._speed(mode)

    def _sensitivity(self, mode, curves):
        for name, curve in curves.items():
            result = curve[mode.target_snr]
            title = f"{result.sent} at {mode.target_snr} dB, {name}"
            met = result.right >= 99 * result.sent // 100 and not result.wrong
            yield Figure(title, str(result), *(("99 % right, none wrong", met) if name == KOPIS else ()))
        for name, curve in curves.items():
            good = [snr for snr, result in curve.items() if result.right >= 0.9 * result.sent]
            yield Figure(f"lowest SNR with 90 % right, {name}", f"{min(good):+} dB" if good else "none")
        weaker = [result for snr, result in curves[KOPIS].items() if snr < mode.target_snr]
        sent, wrong = sum(result.sent for result in weaker), sum(result.wrong for result in weaker)
        met = all(1000 * result.wrong < result.sent for result in weaker)
        yield Figure(f"wrong of {sent} at lower SNRs", str(wrong), "under 1 in 1,000", met)
        if isinstance(mode, signals.Tones):
            for snr in (mode.target_snr, mode.target_snr + 1):
                result = score(kopis, mode, self._trials(replace(mode, symbols=5), snr, _AT_TARGET))
                met = result.right >= 99 * result.sent // 100 and not result.wrong
                yield Figure(
                    f"{result.sent} of five tones at {snr} dB", str(result), "99 % right, none wrong", met
                )

    def _bad_paths(self, mode):
        for name, path in signals.bad_paths(mode).items():
            result = score(kopis, mode, self._trials(mode, 5, _A_PATH, path))
            met = result.right == result.sent and not result.wrong
            yield Figure(f"{result.sent} at +5 dB, {name}", str(result), "all right", met)
        for name, path in (("open squelch", signals.OPEN_SQUELCH), ("limited to one bit", signals.LIMITED)):
            result = score(kopis, mode, self._trials(mode, 5, _A_PATH, path))
            yield Figure(f"{result.sent} at +5 dB, {name}", str(result), "none wrong", not result.wrong)

    def _real_channels(self, mode):
        for name, path in signals.CHANNELS.items() if isinstance(mode, signals.Tones) else ():
            trials = self._trials(mode, signals.CHANNEL_SNR, _A_PATH, path)
            ours, theirs = (score(receiver, mode, trials) for receiver in (kopis, filtered_multimon))
            met = ours.right >= theirs.right and not ours.wrong
            yield Figure(f"{ours.sent} with {name}", str(ours), f"multimon-ng's {theirs}, none wrong", met)

    def _false_alarms(self, mode):
        seconds = round(_HOUR * self.share)
        for name, clips in (
            ("noise", signals.noise(seconds, self.seed)),
            ("Czech speech", signals.speech(seconds, self.seed)),
            ("other signals", signals.other_signals(mode, seconds, self.seed)),
        ):
            found = kopis(mode, clips)
            yield Figure(f"decoded from {seconds} s of {name}", str(len(found)), "0", not found)

    def _speed(self, mode):
        trials = self._trials(mode, mode.target_snr, 100)
        for rate in (RATE, 48000):
            resampler = Resampler(RATE, rate)
            clips = [resampler.feed(clip) for _, clip in trials]
            began = time.process_time()
            kopis(mode, clips, rate)
            speed = sum(map(len, clips)) / rate / (time.process_time() - began)
            yield Figure(f"times real time at {rate} Hz, by CPU time", f"{speed:.0f}", "100", speed >= 100)
        delay = max(
            report_delay(mode, path, self.seed + attempt)
            for path in (signals.CLEAN, *signals.bad_paths(mode).values())
            for attempt in range(5)
        )
        yield Figure(
            "longest from a signal's end to its report", f"{delay * 1000:.0f} ms", "300", delay <= 0.3
        )

    def _trials(self, mode, snr, count, path=signals.CLEAN):
        return list(signals.trials(mode, snr, max(5, round(count * self.share)), path, self.seed))
