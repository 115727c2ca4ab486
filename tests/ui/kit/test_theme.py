import pytest
from pygame import Color

from closynth.ui.kit import theme
from closynth.ui.kit.painter import Layer, Painter
from tests.ui.conftest import PAGES, User

SECTION_COLOURS = (
    theme.ACCENT,
    theme.FOCUS,
    theme.FILTER,
    theme.ENVELOPE,
    theme.ROUTED,
    theme.PLAYED,
    theme.EFFECTS,
    theme.WARNING,
)
RESTING_GROUNDS = (theme.BACKGROUND, theme.WELL, theme.PANEL, theme.FAINT, theme.CONTROL, theme.TINT)
LIT_GROUNDS = (theme.HOVER, *map(theme.lit, SECTION_COLOURS))


def contrast(one, other):
    """As WCAG 2 defines it."""

    def luminance(colour):
        red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour.normalized[:3])
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue

    darker, lighter = sorted((luminance(one), luminance(other)))
    return (lighter + 0.05) / (darker + 0.05)


def test_contrast_has_the_published_values():
    assert contrast(Color("white"), Color("black")) == pytest.approx(21)
    assert contrast(Color("#767676"), Color("white")) == pytest.approx(4.54, abs=0.01)


def test_every_ink_can_be_read_on_every_ground():
    for ink in (theme.TEXT, theme.MUTED, *SECTION_COLOURS):
        assert min(contrast(ink, ground) for ground in (*RESTING_GROUNDS, *LIT_GROUNDS)) >= 4.5, ink


def test_what_is_disabled_can_still_be_read():
    assert min(contrast(theme.DISABLED, ground) for ground in RESTING_GROUNDS) >= 4.5


@pytest.mark.parametrize(("name", "size"), [("Bloom Pad", (1024, 640)), ("Piano", (1280, 800)), ("Init", (1920, 1080))])
def test_on_every_page_each_word_is_whole_and_can_be_read_on_the_pixels_that_it_is_written_on(name, size, monkeypatch):
    user = User(name)
    user.window.native.size = size
    user.midi((0x90, 48, 100), (0x90, 61, 100), seconds=0.5)
    written, faults = [], set()
    write = Painter.text

    def checked(painter, text, at, colour=theme.TEXT, size=theme.BODY, *, align="left", bold=False, most=10_000):
        width = painter.width_of(text, size, bold)
        middle = at[0] + min(width, most) * {"left": 0.5, "centre": 0, "right": -0.5}[align]
        pixel = (int(middle * painter.scale), int(at[1] * painter.scale))
        if text and painter.surface.get_clip().collidepoint(pixel):
            written.append(text)
            if contrast(colour, painter.surface.get_at(pixel)) < 4.5:
                faults.add(f"faint: {text}")
            if width * painter.scale > int(most * painter.scale) + 0.01 and "·" not in text:  # a file's name may be cut
                faults.add(f"cut short: {text}")
        return write(painter, text, at, colour, size, align=align, bold=bold, most=most)

    monkeypatch.setattr(Painter, "text", checked)
    paint = Layer.paint
    monkeypatch.setattr(Layer, "paint", lambda layer, painter, key, draw: paint(layer, painter, object(), draw))
    for page in (*PAGES[1:], PAGES[0]):
        user.layout.pages.turn_to(page)
        user.window.refresh()
    user.close()
    assert len(written) > 400
    assert faults == set()
