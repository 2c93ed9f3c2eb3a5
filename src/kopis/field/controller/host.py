"""What a Linux host can measure about itself. What it can't is None or "NA", never a guess."""

import os
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

UNKNOWN = "NA"
_SAFE_TEMPERATURE = range(-25, 56)  # 3.6.1
_SAFE_HUMIDITY = range(25, 96)  # 3.6.2


@dataclass(frozen=True, slots=True)
class Readings:
    time: float
    """The host's own Unix time."""
    power_ok: bool = True
    temperature: int | None = None
    humidity: int | None = None
    memory_ok: bool = True
    memory_id: tuple[str, str, str, str] = (UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN)
    memory_used_percent: int = 0
    radio_ok: bool = True
    receiver_ok: bool | None = None
    """The audio port of layer 1. None if there is none."""
    relay_ok: bool = True
    inputs: int = 0
    wired_outputs: int = 0
    """Those that the centre may set. Output 1, the lowest bit, is the siren's relay and never among them."""

    @property
    def environment_ok(self) -> bool:
        """Annex N has no word for "unknown", so only a measured value can be out of range."""
        return self.temperature in (None, *_SAFE_TEMPERATURE) and self.humidity in (None, *_SAFE_HUMIDITY)


@dataclass(frozen=True, slots=True)
class Host:
    """Where to look. Sensors are files with thousandths of a degree or percent, as hwmon and IIO give."""

    folder: Path | None = None
    temperature: Path | None = None
    humidity: Path | None = None
    inputs: tuple[Path, ...] = ()
    sysfs: Path = Path("/sys")

    def read(self) -> Readings:
        alarms = self.sysfs.glob("class/hwmon/*/in*_lcrit_alarm")  # a Raspberry Pi's undervoltage, for one
        memory_id, used = self._memory()
        return Readings(
            time.time(),
            power_ok=all(text_in(alarm) != "1" for alarm in alarms),
            temperature=_thousandths(self.temperature, -127, 127),
            humidity=_thousandths(self.humidity, 0, 100),
            memory_id=memory_id,
            memory_used_percent=used,
            inputs=sum((text_in(path) == "1") << place for place, path in enumerate(self.inputs)),
        )

    def _memory(self) -> tuple[tuple[str, str, str, str], int]:
        """An SD card or eMMC tells its maker, name and serial number. Other disks have no such id."""
        try:
            device, disk = os.stat(self.folder or "").st_dev, shutil.disk_usage(self.folder or "")  # noqa: PTH116
        except OSError:
            return (UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN), 0
        partition = (self.sysfs / f"dev/block/{os.major(device)}:{os.minor(device)}").resolve()
        card = partition.parent / "device"
        maker, name, serial = (_word(card / field) for field in ("manfid", "name", "serial"))
        return (maker, name, str(disk.total), serial), round(100 * disk.used / max(disk.used + disk.free, 1))


def text_in(path: Path) -> str:
    try:
        return path.read_text("ascii", "ignore").strip()
    except OSError:
        return ""


def _word(path: Path) -> str:
    return "".join(filter(str.isalnum, text_in(path)))[:20] or UNKNOWN


def _thousandths(path: Path | None, lowest: int, highest: int) -> int | None:
    try:
        return max(lowest, min(highest, round(int(text_in(path)) / 1000))) if path else None
    except ValueError:
        return None
