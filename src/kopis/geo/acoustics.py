"""How loud a siren is at a distance, over flat ground, after ISO 9613-2:1996. See docs/planning.md."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kopis.geo.sirens import SirenKind, Sounding

__all__ = ["LOUDEST_DB", "QUIETEST_DB", "Sound", "Surroundings", "sound_of"]

QUIETEST_DB, ABOVE_BACKGROUND_DB = 65.0, 6.0  # JSVV 6.10
LOUDEST_DB = 120.0  # 6.11

_RATED_AT_M = 30.0
_EAR_M, _ROOFS_M = 1.5, 8.0
_AIR_DB_A_METRE = 0.0019  # table 2: 500 Hz, 10 °C and 70 % humidity
_MOST_BY_HOUSES_DB = 10.0  # annex A

_ELECTRONIC_DB = 103.0  # JSVV 5.5.3
_ROTARY_DB, _ROTARY_2022_DB = 90.0, 110.0  # 2008 states none, and so takes the lower
_SIREN_HEIGHT_M = 15.0
# The standard rates no address system. These are assumed of its loudspeakers.
_LOUDSPEAKER_DB, _LOUDSPEAKER_HEIGHT_M, _SPREAD_M, _TO_A_LOUDSPEAKER_M = 85.0, 6.0, 500.0, 75.0

_DISTANCES_M = np.geomspace(1, 30_000, 2000)


@dataclass(frozen=True, slots=True)
class Surroundings:
    background_db: float = 55.0
    building_density: float = 0.2
    """The share of the ground that houses stand on; 0 is open country."""

    @property
    def needed_db(self) -> float:
        return max(QUIETEST_DB, self.background_db + ABOVE_BACKGROUND_DB)


@dataclass(frozen=True, slots=True)
class Sound:
    """A source that is alike in all directions. One with a spread is many loudspeakers over a disc."""

    rating_db: float = _ELECTRONIC_DB
    height_m: float = _SIREN_HEIGHT_M
    spread_m: float = 0.0

    def level(self, metres: ArrayLike, surroundings: Surroundings) -> NDArray[np.float64]:
        """In dBA, at ear height and this far along the ground from the device's position."""
        along = np.asarray(metres, float)
        if self.spread_m:
            along = np.maximum(along - self.spread_m, 0) + _TO_A_LOUDSPEAKER_M
        return self._level_of_one(along, surroundings.building_density)

    def reach_m(self, surroundings: Surroundings) -> float:
        """How far the level is high enough; 0 if it is nowhere."""
        return _distance_to(self, surroundings, surroundings.needed_db)

    def too_loud_m(self, surroundings: Surroundings) -> float:
        """How far from the foot of the siren, or of each loudspeaker, the level is above the limit."""
        return _distance_to(Sound(self.rating_db, self.height_m), surroundings, LOUDEST_DB)

    def peak_db(self) -> float:
        return float(self._level_of_one(np.zeros(1), 0)[0])

    def _level_of_one(self, along: NDArray[np.float64], density: float) -> NDArray[np.float64]:
        direct = np.maximum(np.hypot(along, self.height_m - _EAR_M), 1)
        beyond = direct - _RATED_AT_M
        spreading = 20 * np.log10(direct / _RATED_AT_M)
        ground = np.maximum(self._ground(direct) - self._ground(_RATED_AT_M), 0)
        under_roofs = (_ROOFS_M - _EAR_M) / (max(self.height_m, _ROOFS_M) - _EAR_M)
        houses = np.clip(0.1 * density * under_roofs * beyond, 0, _MOST_BY_HOUSES_DB)
        # Annex A: among houses the larger of the two counts, never both.
        return np.asarray(self.rating_db - spreading - _AIR_DB_A_METRE * beyond - np.maximum(ground, houses))

    def _ground(self, direct: NDArray[np.float64] | float) -> NDArray[np.float64]:
        """Equation 10, for mostly porous ground."""
        return np.asarray(np.maximum(4.8 - (self.height_m + _EAR_M) / direct * (17 + 300 / direct), 0))


def sound_of(siren: Sounding) -> Sound | None:
    """With the standard's least rating where none is known. A panel or a sensor makes no sound."""
    return _sound(siren.kind, siren.edition, siren.rating_db, siren.height_m, siren.spread_m)


@lru_cache(maxsize=4096)
def _sound(
    kind: str, edition: int, rating: float | None, height: float | None, spread: float | None
) -> Sound | None:
    match kind:
        case SirenKind.ELECTRONIC:
            return Sound(rating or _ELECTRONIC_DB, height or _SIREN_HEIGHT_M)
        case SirenKind.ROTARY:
            return Sound(
                rating or (_ROTARY_2022_DB if edition == 2022 else _ROTARY_DB), height or _SIREN_HEIGHT_M
            )
        case SirenKind.ADDRESS_SYSTEM:
            spread = _SPREAD_M if spread is None else spread
            return Sound(rating or _LOUDSPEAKER_DB, height or _LOUDSPEAKER_HEIGHT_M, spread)
    return None


@lru_cache(maxsize=16384)
def _distance_to(sound: Sound, surroundings: Surroundings, level_db: float) -> float:
    distances = np.r_[0, sound.spread_m + _DISTANCES_M]
    return float(np.interp(-level_db, -sound.level(distances, surroundings), distances, left=0))
