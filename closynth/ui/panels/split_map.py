"""A scene's parts as bars over a keyboard. Each key is equally wide, as on a sampler's map."""

import pygame
from pygame import Color, FRect

from closynth.app.studio import Studio
from closynth.patch.note_names import HIGHEST_KEY, LOWEST_KEY, is_black_key, note_name
from closynth.patch.readings import representative_frame
from closynth.ui.kit import theme
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.widget import Pointer, Widget, cut
from closynth.ui.model.held_keys import HeldKeys
from closynth.ui.model.splits import Splits, Zone, describe_keys, splits_of, zones_of
from closynth.ui.panels.preset_cards import draw_curve

_KEYS = range(LOWEST_KEY, HIGHEST_KEY + 1)
_GRIP = 12
_LANE_GAP = 4
_VELOCITY = 100
_ADVICE = (
    "Split gives the lower keys a sound of their own, and Layer adds a sound on the same keys.",
    "Add makes the next scene of the set.",
)


def lanes_of(zones: tuple[Zone, ...]) -> list[int]:
    """Parts that share no key lie side by side."""
    lanes: list[int] = []
    for zone in zones:
        low, high = zone.keys
        taken = {
            lane for lane, other in zip(lanes, zones, strict=False) if other.keys[0] <= high and low <= other.keys[1]
        }
        lanes.append(min(set(range(len(zones))) - taken))
    return lanes


class SplitMap(Widget):
    """For reading and playing."""

    def __init__(self, studio: Studio, keys: HeldKeys, keys_height: float, text_size: float) -> None:
        self._studio = studio
        self._keys = keys
        self._keys_height = keys_height
        self._text_size = text_size
        self._tallest_lane = 2.6 * text_size
        self._is_playing = False

    @property
    def _key_width(self) -> float:
        return self.rect.w / len(_KEYS)

    def x_of(self, key: float) -> float:
        """Return a key's left edge."""
        return self.rect.x + min(max(key - LOWEST_KEY, 0), len(_KEYS)) * self._key_width

    def key_at(self, x: float) -> int:
        return min(max(LOWEST_KEY + int((x - self.rect.x) // self._key_width), LOWEST_KEY), HIGHEST_KEY)

    @property
    def _keyboard(self) -> FRect:
        return FRect(self.rect.x, self.rect.bottom - self._keys_height, self.rect.w, self._keys_height)

    def _lanes(self, zones: tuple[Zone, ...]) -> list[int]:
        return lanes_of(zones)

    def bars(self) -> list[FRect]:
        zones = zones_of(self._studio)
        lanes = self._lanes(zones)
        pitch = min((self.rect.h - self._keys_height) / (max(lanes) + 1), self._tallest_lane)
        top = self._keyboard.top - pitch * (max(lanes) + 1)
        bars = []
        for zone, lane in zip(zones, lanes, strict=True):
            left = self.x_of(min(zone.keys[0], HIGHEST_KEY))
            right = self.x_of(max(zone.keys[1], LOWEST_KEY) + 1)
            bars.append(FRect(left, top + lane * pitch, right - left - 1, pitch - _LANE_GAP))
        return bars

    def _bar_at(self, at: complex | None) -> int | None:
        if at is None:
            return None
        return next((index for index, bar in enumerate(self.bars()) if bar.collidepoint(at.real, at.imag)), None)

    def _keys_down(self) -> frozenset[int]:
        return self._studio.meters.keys_down | self._keys.keys_down

    def state(self) -> object:
        return zones_of(self._studio), self._studio.gig.part_index, self._studio.gig.scene_index, self._keys_down()

    def hover_state(self) -> object:
        return None

    def draw(self, painter: Painter) -> None:
        zones = zones_of(self._studio)
        for index, (zone, bar) in enumerate(zip(zones, self.bars(), strict=True)):
            self._draw_bar(painter, index, zone, bar, is_chosen=len(zones) > 1 and index == self._studio.gig.part_index)
        self._draw_keys(painter, zones)

    def _draw_bar(self, painter: Painter, index: int, zone: Zone, bar: FRect, is_chosen: bool) -> None:
        colour = theme.PARTS[index]
        is_played = any(zone.keys[0] <= key <= zone.keys[1] for key in self._keys_down())
        ground = theme.PANEL.lerp(colour, 0.3 if is_played else 0.17)
        painter.box(bar, ground, theme.CONTROL_RADIUS, border=colour if is_chosen else None)
        size = min(self._text_size, 0.7 * bar.h)
        room = bar.inflate(-2 * _GRIP - 8, 0)
        self._draw_emblem(painter, index, room, ground)
        name = f"Missing: {zone.name}" if zone.is_missing else zone.name
        width = painter.text(name, room.midleft, theme.TEXT, size, bold=True, most=room.w) if room.w > size else 0
        keys = describe_keys(zone.keys)
        if painter.width_of(keys, 0.85 * size) < room.w - width - 12:
            painter.text(keys, room.midright, theme.TEXT if is_played else colour, 0.85 * size, align="right")

    def _draw_emblem(self, painter: Painter, index: int, room: FRect, ground: Color) -> None:
        """Take a square off the room for the part's curve, if that leaves enough for its name."""
        gig = self._studio.gig
        preset = gig.preset_of(gig.parts[index]) if gig.set_list else self._studio.editor.preset
        if preset and room.w > room.h + 7 * self._text_size:
            square = cut(room, "left", room.h - 4, 10).inflate(0, -4)
            draw_curve(painter, representative_frame(preset), square, theme.PARTS[index], ground)

    def _draw_keys(self, painter: Painter, zones: tuple[Zone, ...]) -> None:
        board = self._keyboard
        down = self._keys_down()
        for key in sorted(_KEYS, key=is_black_key):
            is_black = is_black_key(key)
            part = next((index for index, zone in enumerate(zones) if zone.keys[0] <= key <= zone.keys[1]), None)
            colour = theme.BLACK_KEY if is_black else theme.WHITE_KEY
            if part is None:
                colour = theme.MUTED if key in down else colour.lerp(theme.BACKGROUND, 0.6)
            else:
                colour = colour.lerp(theme.PARTS[part], 1 if key in down else 0.08 if is_black else 0.32)
            if is_black:
                painter.box(FRect(self.x_of(key), board.y, self._key_width, 0.6 * board.h), colour, 2)
                continue
            left = self.x_of(key - 0.5 if is_black_key(key - 1) else key)
            right = self.x_of(key + 1.5 if is_black_key(key + 1) else key + 1)
            painter.box(FRect(left, board.y, right - left - 1, board.h), colour, 2)
            if key % 12 == 0 and key < HIGHEST_KEY:
                ink = theme.BACKGROUND if key in down else theme.TEXT
                painter.text(
                    note_name(key),
                    ((left + right) / 2, board.bottom - 10),
                    ink,
                    0.85 * min(self._key_width, 20),
                    align="centre",
                )

    def press(self, pointer: Pointer) -> None:
        if pointer.button != pygame.BUTTON_LEFT:
            return
        if pointer.at.imag >= self._keyboard.top:
            self._is_playing = True
            self.drag(pointer)
        elif (index := self._bar_at(pointer.at)) is not None and self._studio.gig.set_list:
            self._studio.gig.choose_part(index)

    def _played_key(self, at: complex) -> int:
        """In front of a black key lie its two white neighbours."""
        key = self.key_at(at.real)
        if not is_black_key(key) or at.imag < self._keyboard.y + 0.6 * self._keys_height:
            return key
        return key - 1 if at.real < self.x_of(key + 0.5) else key + 1

    def drag(self, pointer: Pointer) -> None:
        if self._is_playing:
            self._keys.press(self, self._played_key(pointer.at), _VELOCITY)

    def cancel(self) -> None:
        self._is_playing = False
        self._keys.lift(self)


class SplitEditor(SplitMap):
    """Each part has a lane of its own, and ends that can be dragged."""

    def __init__(self, studio: Studio, keys: HeldKeys, splits: Splits) -> None:
        super().__init__(studio, keys, keys_height=70, text_size=16)
        self._tallest_lane = 104
        self._splits = splits
        self._end: tuple[int, bool] | None = None
        """The part whose end is held, and whether that is its top."""
        self._split: int | None = None

    def _lanes(self, zones: tuple[Zone, ...]) -> list[int]:
        return list(range(len(zones)))

    def _end_at(self, at: complex | None) -> tuple[int, bool] | None:
        for index, bar in enumerate(self.bars()):
            if at is not None and bar.top <= at.imag <= bar.bottom:
                is_top = at.real > bar.centerx
                if abs(at.real - (bar.right if is_top else bar.left)) < 1.5 * _GRIP:
                    return index, is_top
        return None

    def hover_state(self) -> object:
        return self._end or self._end_at(self.hover)

    def hint(self) -> str:
        return "Drag an end of a bar to set a part's keys. Where two parts meet both move; with Shift, only one."

    def draw(self, painter: Painter) -> None:
        painter.box(self.rect, theme.WELL, theme.CONTROL_RADIUS)
        bars = self.bars()
        for key in range(LOWEST_KEY + 3, HIGHEST_KEY, 12):
            top = bars[0].top if len(bars) == 1 else self.rect.top
            painter.rule((self.x_of(key), top), (self.x_of(key), self._keyboard.top), theme.FAINT)
        if len(bars) == 1:
            middle = (self.rect.top + bars[0].top) / 2
            for line, y in zip(_ADVICE, (middle - 13, middle + 13), strict=True):
                painter.text(line, (self.rect.centerx, y), theme.MUTED, 15, align="centre")
        super().draw(painter)

    def _draw_bar(self, painter: Painter, index: int, zone: Zone, bar: FRect, is_chosen: bool) -> None:
        super()._draw_bar(painter, index, zone, bar, is_chosen)
        for is_top in (False, True):
            colour = theme.TEXT if self.hover_state() == (index, is_top) else theme.PARTS[index]
            grip = FRect(bar.right - 9 if is_top else bar.left + 5, 0, 4, min(bar.h - 10, 36))
            painter.box(grip.move_to(centery=bar.centery), colour, 2)

    def press(self, pointer: Pointer) -> None:
        self._end = self._end_at(pointer.at) if pointer.button == pygame.BUTTON_LEFT else None
        if self._end is None:
            super().press(pointer)
            return
        index, is_top = self._end
        parts = self._studio.gig.parts
        edge = parts[index].keys[1] + 1 if is_top else parts[index].keys[0]
        self._split = edge if edge in splits_of(parts) and not pointer.shift else None
        self._held_off = pointer.at.real - self.x_of(edge)

    def drag(self, pointer: Pointer) -> None:
        if self._end is None:
            super().drag(pointer)
            return
        index, is_top = self._end
        edge = LOWEST_KEY + round((self.clamped(pointer.at - self._held_off).real - self.rect.x) / self._key_width)
        if self._split is not None:
            self._split = self._splits.move_split(self._split, min(max(edge, LOWEST_KEY + 1), HIGHEST_KEY))
        else:
            self._splits.move_end(index, is_top, edge - 1 if is_top else edge)

    def cancel(self) -> None:
        self._end = None
        super().cancel()
