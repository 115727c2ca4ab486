"""How much is shown at each refresh, so that the window stays under half a core on any machine."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

View = TypeVar("View")

_AFFORDABLE_S = 0.0078
"""Of each refresh."""
_SMOOTHING = 0.05


@dataclass(frozen=True)
class _Gear:
    refreshes_per_picture: int
    turns: int
    """Each view beside the curve is drawn in one of so many pictures."""
    slow_refreshes: int
    """What is dear to work out, such as the glow and the spectrum, holds for so many refreshes."""
    share: float
    """What a refresh costs on average, beside one in the first gear."""


_GEARS = (_Gear(1, 1, 2, 1.0), _Gear(1, 2, 3, 0.74), _Gear(1, 3, 4, 0.62), _Gear(2, 2, 4, 0.42))


class Pace:
    """If pictures are dear, the views beside the curve take turns. Failing that, every other one is left out."""

    def __init__(self) -> None:
        self._whole_cost_s = 0.0
        self._n_refreshes = 0

    @property
    def _gear(self) -> _Gear:
        return next((gear for gear in _GEARS if gear.share * self._whole_cost_s <= _AFFORDABLE_S), _GEARS[-1])

    def note_picture(self, cost_s: float) -> None:
        gear = self._gear
        whole_cost_s = cost_s / gear.refreshes_per_picture / gear.share
        self._whole_cost_s += _SMOOTHING * (whole_cost_s - self._whole_cost_s)

    def advance(self) -> None:
        self._n_refreshes += 1

    def rest(self) -> None:
        """After a pause, all is shown at once."""
        self._whole_cost_s = 0.0

    @property
    def skips_picture(self) -> bool:
        return self._n_refreshes % self._gear.refreshes_per_picture != 0

    @property
    def slow_refreshes(self) -> int:
        return self._gear.slow_refreshes

    def waiting(self, views: Sequence[View]) -> set[View]:
        """Return the views whose turn it is not."""
        gear = self._gear
        turn = self._n_refreshes // gear.refreshes_per_picture % gear.turns
        return set(views).difference(views[turn :: gear.turns])
