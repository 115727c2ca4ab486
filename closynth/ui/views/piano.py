"""The keyboard on screen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import pygame
from pygame import Color, FRect

from closynth.patch.note_names import HIGHEST_KEY, LOWEST_KEY, is_black_key, note_name
from closynth.ui.kit import theme
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.widget import Pointer, Widget
from closynth.ui.model.held_keys import HeldKeys

_KEYS = range(LOWEST_KEY, HIGHEST_KEY + 1)
_LANE_SHARE = 0.21
_SPLITS_SHARE = 0.42
"""Of the height: the most that one bar takes, and that all do."""


@dataclass(frozen=True)
class Split:
    """The keys that one part of a scene plays."""

    name: str
    lowest_key: int
    highest_key: int
    colour: Color
    is_chosen: bool


def _lanes(splits: Sequence[Split]) -> list[int]:
    """Return the row of each. Those that share no key share a row."""
    lanes: list[int] = []
    for split in splits:
        taken = {
            lane
            for other, lane in zip(splits, lanes, strict=False)
            if other.lowest_key <= split.highest_key and split.lowest_key <= other.highest_key
        }
        lanes.append(min(set(range(len(splits))) - taken))
    return lanes


@lru_cache(maxsize=2)
def _key_rects(x: float, y: float, w: float, h: float) -> dict[int, FRect]:
    """Return the white keys, then the black ones that lie over them."""
    whites = [key for key in _KEYS if not is_black_key(key)]
    width = w / len(whites)
    rects = {key: FRect(x + index * width, y, width, h) for index, key in enumerate(whites)}
    for key in _KEYS:
        if is_black_key(key):
            rects[key] = FRect(rects[key - 1].right - 0.32 * width, y, 0.64 * width, 0.6 * h)
    return rects


class Piano(Widget):
    def __init__(
        self, keys: HeldKeys, keys_down: Callable[[], frozenset[int]], splits: Callable[[], Sequence[Split]]
    ) -> None:
        self._splits = splits
        self._keys = keys
        self._keys_down = keys_down
        self._is_held = False

    @property
    def _n_lanes(self) -> int:
        return max(_lanes(self._splits()), default=-1) + 1

    @property
    def _lane_height(self) -> float:
        return self.rect.h * min(_LANE_SHARE, _SPLITS_SHARE / max(1, self._n_lanes))

    @property
    def _keyboard(self) -> FRect:
        return self.rect.move_to(h=self.rect.h - self._n_lanes * self._lane_height, bottom=self.rect.bottom)

    def key_rects(self) -> dict[int, FRect]:
        return _key_rects(*self._keyboard)

    def _key_at(self, at: complex) -> int | None:
        return next(
            (key for key, rect in reversed(self.key_rects().items()) if rect.collidepoint(at.real, at.imag)),
            None,
        )

    def state(self) -> object:
        return self._keys_down(), self._keys.lowest_key, self._keys.labels, self._splits()

    def hover_state(self) -> int | None:
        return None if self.hover is None else self._key_at(self.hover)

    def hint(self) -> str:
        key = self.hover_state()
        return (
            ""
            if key is None
            else f"{note_name(key)}. Nearer the front edge is louder. The lettered keys play from your desk."
        )

    def draw(self, painter: Painter) -> None:
        down = self._keys_down()
        hovered = self.hover_state()
        self._draw_splits(painter)
        with painter.clipped(self._keyboard):
            for key, rect in self.key_rects().items():
                self._draw_key(painter, key, rect, key in down, key == hovered)

    def _draw_key(self, painter: Painter, key: int, rect: FRect, is_down: bool, is_hovered: bool) -> None:
        is_black = is_black_key(key)
        resting = theme.BLACK_KEY if is_black else theme.WHITE_KEY
        colour = theme.NOTES[key % 12] if is_down else resting.lerp(theme.TEXT, 0.1 if is_hovered else 0)
        # A key that is down is longer, so that its colour is not the only sign.
        face = FRect(rect.x, rect.y - 4, rect.w - (0 if is_black else 1.2), rect.h + (4 if is_down else 1))
        painter.box(face, colour, 2.5)
        typed = key - self._keys.lowest_key
        label = self._keys.labels[typed] if 0 <= typed < len(self._keys.labels) else ""
        if not label and key % 12 == 0:
            label = note_name(key)
        if label:
            size = min(16.0, max(9.5, 0.5 * rect.w))
            ink = theme.BACKGROUND if is_down else theme.TEXT
            painter.text(label, (face.centerx, face.bottom - size), ink, size, align="centre")

    def _draw_splits(self, painter: Painter) -> None:
        rects = self.key_rects()
        splits = self._splits()
        for split, lane in zip(splits, _lanes(splits), strict=True):
            left = rects[min(max(split.lowest_key, LOWEST_KEY), HIGHEST_KEY)].left
            right = rects[min(max(split.highest_key, LOWEST_KEY), HIGHEST_KEY)].right
            bar = FRect(left, self.rect.y + lane * self._lane_height, right - left - 1.2, self._lane_height - 1)
            painter.box(bar, split.colour if split.is_chosen else theme.lit(split.colour), 2)
            if bar.h > 10:
                ink = theme.BACKGROUND if split.is_chosen else split.colour
                at = (bar.x + 4, bar.centery)
                painter.text(split.name, at, ink, 0.85 * bar.h, bold=split.is_chosen, most=bar.w - 6)

    def press(self, pointer: Pointer) -> None:
        self._is_held = pointer.button == pygame.BUTTON_LEFT
        self.drag(pointer)

    def drag(self, pointer: Pointer) -> None:
        key = self._key_at(pointer.at)
        if self._is_held and key is not None:
            rect = self.key_rects()[key]
            self._keys.press(self, key, round(60 + 67 * (pointer.at.imag - rect.top) / rect.h))

    def cancel(self) -> None:
        self._is_held = False
        self._keys.lift(self)
