from functools import cache

import pygame
import pytest

from closynth.formats import library
from closynth.live.devices.audio_out import Device
from closynth.ui.kit.controls import Segmented
from closynth.ui.panels import setup as setup_panel
from closynth.ui.window import Window
from tests.support.studio import launched

PAGES = ("Sound", "Voice", "Effects", "Routes")
MODULATORS = ("Level env", "Filter env", "Env 3", "LFO 1", "LFO 2")


class User:
    """Drives a window with the events that SDL would send. Places are in layout units."""

    def __init__(self, name="sine", is_newcomer=False, **options):
        self.studio = launched(name, **options)
        self.window = Window(self.studio)
        self.window.native.size = (1280, 800)
        self.link, self.editor = self.studio.link, self.studio.editor
        self.app, self.tools, self.layout = self.window.app, self.window.app.tools, self.window.layout
        if not is_newcomer:
            self.app.first_steps._left = []
        self.settle()

    def close(self):
        self.window.close()
        self.studio.close()

    @property
    def overlay(self):
        return self.app.overlays.current

    def settle(self):
        self.window.refresh()
        self.studio.jobs.deliver(wait=True)
        self.studio.maker.jobs.deliver(wait=True)
        self.window.refresh()
        self.studio.writer.flush()

    def send(self, kind, **fields):
        self.window.handle(pygame.Event(kind, **fields))
        self.window.refresh()

    def mouse(self, kind, at, button=1):
        at = at * self.window.scale
        self.send(kind, pos=(at.real, at.imag), button=button)

    def move(self, at):
        self.mouse(pygame.MOUSEMOTION, at)

    def press(self, at, button=1):
        self.mouse(pygame.MOUSEBUTTONDOWN, at, button)

    def drag(self, *path, button=1, double=False):
        if not double:
            self.window.input._clicked_s = -1.0
        self.press(path[0], button)
        for at in path[1:]:
            self.move(at)
        self.mouse(pygame.MOUSEBUTTONUP, path[-1], button)
        self.settle()

    def place_of(self, label):
        for widget in self.overlay.widgets if self.overlay else self.layout.widgets:
            if getattr(widget, "label", None) == label:
                return complex(*widget.rect.center)
            if isinstance(widget, Segmented) and label in widget.labels:
                return complex(*widget.segments()[widget.labels.index(label)].center)
        raise LookupError(label)

    def click(self, label):
        self.drag(self.place_of(label))

    def wheel(self, steps):
        self.send(pygame.MOUSEWHEEL, y=int(steps), x=0, precise_y=steps, precise_x=0)

    def key(self, name, mod=0, kind=pygame.KEYDOWN, scancode=None):
        scancode = scancode or getattr(pygame, f"KSCAN_{name.upper()}")
        self.send(kind, key=pygame.key.key_code(name), scancode=scancode, mod=mod, unicode=name[:1] * (len(name) == 1))
        if not self.window.input.grabbed:
            self.settle()

    def command(self, name, shift=False):
        self.key(name, pygame.KMOD_LCTRL | (pygame.KMOD_LSHIFT if shift else 0))

    def answer(self, text):
        self.send(pygame.TEXTINPUT, text=str(text))
        self.key("return")

    def start_drop(self, *paths, at=0j):
        self.window.input._find_pointer = lambda: at * self.window.scale
        self.send(pygame.DROPBEGIN)
        for path in paths:
            self.send(pygame.DROPFILE, file=str(path))
        self.window.handle(pygame.Event(pygame.DROPCOMPLETE))

    def drop(self, *paths, at=0j):
        self.start_drop(*paths, at=at)
        self.settle()

    def choose(self, label):
        """Click a word in the open menu."""
        self.drag(complex(*next(cell for each, cell in self.overlay.widgets[-1].cells() if each.label == label).center))

    @property
    def focus(self):
        return self.layout.curve.focus_handle.position()

    def control(self, key):
        """Turn the pages until a parameter's knob, menu or buttons are shown."""
        for label in (None, *PAGES[:3], *MODULATORS):
            if label:
                self.click(label)
            if found := [widget for widget in self.layout.widgets if getattr(widget, "key", None) == key]:
                return found[0]
        raise LookupError(key)

    def knob(self, key):
        return complex(*self.control(key).rect.center)

    def learn(self, key):
        self.drag(self.knob(key), button=3)
        self.click("Learn MIDI")

    def midi(self, *messages, seconds=0.01):
        sound = self.link.hear(seconds, *messages)
        self.settle()
        return sound

    def handle(self, number):
        return self.layout.curve.view.to_screen(self.editor.frame.drawing[16 * number])

    def pull(self, number=0, by=60 + 20j):
        start = self.handle(number)
        self.drag(*(start + by * step / 4 for step in range(5)))

    @property
    def status(self):
        return self.window.status.state().text


@pytest.fixture(autouse=True)
def one_device(monkeypatch):
    monkeypatch.setattr(setup_panel, "list_afresh", lambda: [Device(0, "Stage box", "USB", 48_000, 2, True)])


_read_entry = library.read_entry
_read_entry_once = cache(_read_entry)


@pytest.fixture(autouse=True)
def factory_read_once(monkeypatch):
    """Reading the factory's presets, which never change, is most of what it costs to open a window."""

    def read_entry(path, shelf, **how):
        return (_read_entry_once if shelf == library.FACTORY else _read_entry)(path, shelf, **how)

    monkeypatch.setattr(library, "read_entry", read_entry)


@pytest.fixture
def user():
    made = User()
    yield made
    made.close()
