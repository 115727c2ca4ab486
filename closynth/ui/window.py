"""The event loop."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress

import pygame
from pygame import FRect

from closynth.app.studio import Studio
from closynth.ui.app import App
from closynth.ui.input_router import InputRouter
from closynth.ui.kit import theme
from closynth.ui.kit.compositor import Compositor
from closynth.ui.kit.overlay import Overlay
from closynth.ui.kit.painter import load_compiled_lines
from closynth.ui.layout import Layout, scale_for
from closynth.ui.pace import Pace
from closynth.ui.screen import events_within, open_window
from closynth.ui.views.status_line import StatusLine

REFRESH_S = 1 / 60
_RESTS_AFTER_S = 0.3
_RESTING_REFRESH_S = 0.3
_RESTING_POLL_S = 0.03
_SHORTEST_WAIT_S = 0.001


class Window:
    """The sound ends with this process, so each step is guarded: a fault in one must not stop the others."""

    def __init__(self, studio: Studio) -> None:
        self.native = open_window(studio.setup.settings.window_size)
        self.app = App(studio)
        self.status = StatusLine(studio, self.app.overlays, lambda: self.input.hovered)
        self.layout = Layout(self.app, self.status)
        self.input: InputRouter = InputRouter(self.app, self.layout, self._find_pointer)
        self._studio = studio
        self._compositor = Compositor(self.native, studio.notices.report)
        self._arranged_for: tuple[tuple[int, int], object] | None = None
        self._is_stale = False
        self._placed_overlay: Overlay | None = None
        self._is_typing = False
        self.pictures_shown = 0
        self._pace = Pace()
        self._stirred_at_s = time.perf_counter()
        """When the last event came, or the last picture was shown."""
        self._fit_to_size()
        studio.jobs.start("", load_compiled_lines, lambda _: self._arrange_afresh())

    def _arrange_afresh(self) -> None:
        self._is_stale = True

    def handle(self, event: pygame.Event) -> None:
        self._stirred_at_s = time.perf_counter()
        if event.type in (pygame.WINDOWEXPOSED, pygame.WINDOWSIZECHANGED):
            self._compositor.invalidate()
        with self._studio.notices.reporting():
            self.input.handle(event, self._room.w / self.native.size[0])
        with self._studio.notices.reporting():
            self._place_overlay()

    def _find_pointer(self) -> complex:
        return complex(*pygame.mouse.get_pos(desktop=True)) - complex(*self.native.position)

    def refresh(self) -> None:
        steps = (
            self._fit_to_size,
            self.input.drag,
            self.app.tick,
            self.layout.tick,
            self._end_overtaken_drag,
            self._place_overlay,
            self._tick_overlay,
            self.input.update_hover,
            self._paint,
        )
        for step in steps:
            with self._studio.notices.reporting():
                step()

    def _fit_to_size(self) -> None:
        size_px = self.native.get_surface().size
        if self._arranged_for == (size_px, self.layout.state()) and not self._is_stale:
            return
        self._is_stale = False
        is_resized = self._arranged_for is None or self._arranged_for[0] != size_px
        self._arranged_for = (size_px, self.layout.state())
        self.app.return_point.window_size = self.native.size
        self.scale = scale_for(size_px, density=size_px[0] / self.native.size[0])
        self._room = FRect(0, 0, size_px[0] / self.scale, size_px[1] / self.scale)
        self.layout.arrange(self._compositor.start_over(self.scale), self._room)
        if is_resized or self.input.grabbed not in self.layout.widgets:
            self.input.let_go()
        if is_resized:
            for overlay in self.app.overlays.open:
                overlay.place(self._room_for(overlay), self.scale)

    def _room_for(self, overlay: Overlay | None) -> FRect:
        """Return the part of the window that an overlay may take, and dims."""
        if overlay and overlay.leaves_keyboard:
            return FRect(0, 0, self._room.w, self.layout.piano.rect.top - theme.PAD)
        return self._room

    def _end_overtaken_drag(self) -> None:
        """A program change ends the gesture under way."""
        if not self._studio.editor.is_in_gesture:
            self.input.let_go()

    def _place_overlay(self) -> None:
        overlay = self.app.overlays.current
        if overlay is not self._placed_overlay:
            self._placed_overlay = overlay
            self.input.let_go()
            if overlay:
                overlay.place(self._room_for(overlay), self.scale)
        self._follow_typing()

    def _tick_overlay(self) -> None:
        if self._placed_overlay:
            self._placed_overlay.tick()
            self._place_overlay()  # it may have closed itself

    def _follow_typing(self) -> None:
        """Typing wants repeats and accents; playing wants neither."""
        if self.app.overlays.is_typing == self._is_typing:
            return
        self._is_typing = self.app.overlays.is_typing
        if self._is_typing:
            pygame.key.start_text_input()
            pygame.key.set_repeat(400, 35)
        else:
            pygame.key.stop_text_input()
            pygame.key.set_repeat()

    def _paint(self) -> None:
        if self._pace.skips_picture:
            return
        layout = self.layout
        overlay = self._placed_overlay
        beneath = self.app.overlays.beneath
        dimming = overlay if overlay and overlay.dims else beneath
        dimmed = self._room_for(dimming).clip(0, 0, self._room.w, self.status.rect.top) if dimming else FRect()
        waiting = self._pace.waiting(layout.widgets)
        waiting.difference_update((layout.curve, self.input.hovered))
        if self._compositor.paint(layout.widgets, layout.floating, overlay, dimmed, beneath, waiting):
            self.pictures_shown += 1
            self._stirred_at_s = time.perf_counter()

    def run(self, problem: str | None, duration_s: float | None, say: Callable[[str], None]) -> None:
        """`problem` is shown once the sound has started, in place of the news of that."""
        notices = self._studio.notices
        pygame.key.stop_text_input()
        sys.setswitchinterval(0.001)  # the thread that feeds the sound must not wait for a refresh to be drawn
        # Before Python 3.13, the monotonic clock of Windows ticks only once a refresh.
        next_refresh_s = time.perf_counter()
        end_s = None
        while self.app.is_running and (end_s is None or time.perf_counter() < end_s):
            if state := self._studio.news_of_sound():
                say(state.description)
                tell = notices.complain if problem or state.problem or state.refusal else notices.say
                tell(problem or state.description)
                problem = None
                if end_s is None and duration_s is not None:
                    end_s = time.perf_counter() + duration_s
            self._refresh_at_pace()
            if time.perf_counter() - self._stirred_at_s > _RESTS_AFTER_S and not self._studio.meters.voices:
                self._rest()
                next_refresh_s = time.perf_counter()
            else:
                next_refresh_s = max(next_refresh_s + REFRESH_S, time.perf_counter() - REFRESH_S)
                self._handle_events_until(next_refresh_s)

    def _refresh_at_pace(self) -> None:
        pictures_before = self.pictures_shown
        self.layout.desk.live.slow_refreshes = self._pace.slow_refreshes
        began_s = time.thread_time()
        self.refresh()
        if self.pictures_shown > pictures_before:
            self._pace.note_picture(time.thread_time() - began_s)
        self._pace.advance()

    def _handle_events_until(self, end_s: float) -> None:
        # Waiting on the queue, not on a clock, lets a key sound at once.
        events = pygame.event.get()
        while True:
            for event in events:
                self.handle(event)
            if (left_s := end_s - time.perf_counter()) < _SHORTEST_WAIT_S:
                return
            events = events_within(left_s)

    def _rest(self) -> None:
        """Wait longer, but not past an event, and not long past a MIDI message."""
        self._pace.rest()
        end_s = time.perf_counter() + _RESTING_REFRESH_S
        while time.perf_counter() < end_s and self._studio.link.n_messages == self._studio.meters.messages:
            if events := events_within(_RESTING_POLL_S):
                for event in events:
                    self.handle(event)
                return

    def close(self) -> None:
        self.app.sound_check.close()
        self.app.microphone.close()
        self.native.destroy()


def run_window(studio: Studio, problem: str | None, duration_s: float | None, say: Callable[[str], None]) -> None:
    """Show the instrument until it is closed, or until it has sounded for `duration_s`."""
    window = Window(studio)
    try:
        with suppress(KeyboardInterrupt):
            window.run(problem, duration_s, say)
    finally:
        window.close()
