import pygame
import pytest

from closynth.formats.library import find_preset, load_preset
from closynth.live.link import Meters
from closynth.live.settings import SoundState, Stage
from closynth.ui.window import Window


class Link:
    """Stands in for the sound process, and keeps what it is sent."""

    def __init__(self):
        self.state = SoundState(Stage.PLAYING, "", 1.0, "Test", 48_000, 256)
        self.sent, self.preset, self.place, self.keys = [], None, None, frozenset()

    def send(self, *message):
        self.sent.append(message)

    def play_clip(self, samples):
        self.clip = samples

    def set_preset(self, preset):
        self.preset = preset

    def meters(self):
        return Meters((0.3, 0.2), False, self.keys, 0, 0, self.place, 0, 0, 0.01)


class User:
    """Drives a window with the events that SDL would send. Places are in layout units."""

    def __init__(self, name="sine"):
        self.link = Link()
        self.window = Window(self.link, load_preset(name), find_preset(name))
        self.window.native.size = (1280, 800)
        self.instrument, self.editor, self.layout = self.window.instrument, self.window._editor, self.window.layout
        self.settle()

    def settle(self):
        self.window.frame()
        self.editor.jobs.deliver(wait=True)
        self.window.frame()

    def send(self, kind, **fields):
        self.window.handle(pygame.Event(kind, **fields))
        self.window.frame()

    def mouse(self, kind, at, button=1):
        at = at * self.window.scale
        self.send(kind, pos=(at.real, at.imag), button=button)

    def move(self, at):
        self.mouse(pygame.MOUSEMOTION, at)

    def press(self, at, button=1):
        self.mouse(pygame.MOUSEBUTTONDOWN, at, button)

    def drag(self, *path, button=1, double=False):
        if not double:
            self.window._last_click = (0.0, 0j)
        self.press(path[0], button)
        for at in path[1:]:
            self.move(at)
        self.mouse(pygame.MOUSEBUTTONUP, path[-1], button)
        self.settle()

    def click(self, label):
        widgets = self.instrument.overlay.widgets if self.instrument.overlay else self.layout.widgets
        self.drag(complex(*next(w for w in widgets if getattr(w, "label", None) == label).rect.center))

    def wheel(self, steps):
        self.send(pygame.MOUSEWHEEL, y=steps, x=0)

    def key(self, name, mod=0, kind=pygame.KEYDOWN, scancode=None):
        scancode = scancode or getattr(pygame, f"KSCAN_{name.upper()}")
        self.send(kind, key=pygame.key.key_code(name), scancode=scancode, mod=mod, unicode=name[:1] * (len(name) == 1))
        if not self.window._captor:
            self.settle()

    def command(self, name, shift=False):
        self.key(name, pygame.KMOD_LCTRL | (pygame.KMOD_LSHIFT if shift else 0))

    def answer(self, text):
        self.send(pygame.TEXTINPUT, text=str(text))
        self.key("return")

    def handle(self, number):
        return self.layout.curve.view.to_screen(self.editor.frame.drawing[16 * number])

    def pull(self, number=0, by=60 + 20j):
        start = self.handle(number)
        self.drag(*(start + by * step / 4 for step in range(5)))

    @property
    def status(self):
        return self.window._status_content()[0]


@pytest.fixture
def user():
    made = User()
    yield made
    made.window.close()
