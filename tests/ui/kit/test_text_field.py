import pygame
import pytest
from pygame import FRect

from closynth.ui.kit import fonts
from closynth.ui.kit.keys import is_command, key_name
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.text_field import TextField
from closynth.ui.kit.widget import Pointer

CTRL, SHIFT = pygame.KMOD_LCTRL, pygame.KMOD_LSHIFT
BY_WORD = CTRL | pygame.KMOD_LALT  # a Mac has it on Alt


@pytest.fixture(autouse=True)
def display():
    pygame.display.init()
    pygame.font.init()


def drawn(field, scale=1):
    field.rect = FRect(10, 10, 300, 36)
    surface = pygame.Surface((round(330 * scale), round(60 * scale)))
    field.draw(Painter(surface, scale))
    return surface


def press(field, name, mod=0):
    scancode = getattr(pygame, f"KSCAN_{name.upper()}")
    field.handle(pygame.Event(pygame.KEYDOWN, key=pygame.key.key_code(name), scancode=scancode, mod=mod))


def write(field, text, kind=pygame.TEXTINPUT):
    field.handle(pygame.Event(kind, text=text))


@pytest.mark.parametrize("scale", [0.8, 1, 2, 2.7])
def test_a_click_puts_the_cursor_in_the_gap_that_is_seen(scale):
    field = TextField("mmm    mmm")
    field.is_focused = False
    is_inked = (pygame.surfarray.array_red(drawn(field, scale)) > 150).any(axis=1)
    middle = (is_inked.nonzero()[0][0] + is_inked.nonzero()[0][-1]) / 2
    field.is_focused = True
    field.press(Pointer(complex(middle / scale, 28)))
    write(field, "|")
    assert field.text == "mmm  |  mmm"


def test_dragging_and_double_clicking_select_and_the_clipboard_carries():
    field = TextField("Warm glass pad")
    drawn(field)
    field.press(Pointer(complex(field.x_of(7), 28), is_double=True))
    press(field, "x", CTRL)
    press(field, "home")
    press(field, "v", pygame.KMOD_LGUI)
    assert field.text == "glassWarm  pad"
    field.press(Pointer(complex(field.x_of(5), 28)))
    field.drag(Pointer(900 + 28j))
    press(field, "backspace")
    assert field.text == "glass"


def test_keys_move_and_erase_by_letter_and_by_word():
    field = TextField("one two three")
    press(field, "right")
    press(field, "backspace", BY_WORD)
    press(field, "left", BY_WORD)
    press(field, "right", SHIFT)
    write(field, "T\nx")
    press(field, "delete")
    assert field.text == "one T xo "


def test_text_being_composed_is_shown_and_keeps_the_keys():
    field = TextField("a")
    press(field, "end")
    plain = pygame.image.tobytes(drawn(field), "RGB")
    write(field, "nihon", pygame.TEXTEDITING)
    press(field, "backspace")
    assert field.text == "a"
    assert pygame.image.tobytes(drawn(field), "RGB") != plain
    write(field, "日本")
    assert (field.text, field.composing) == ("a日本", "")


def test_a_long_text_scrolls_to_its_cursor():
    field = TextField("word " * 60)
    drawn(field)
    assert field.rect.centerx < field.x_of(len(field.text)) < field.rect.right


def test_a_key_of_a_cyrillic_layout_is_named_by_its_place_and_altgr_is_no_command():
    cyrillic = pygame.Event(pygame.KEYDOWN, key=ord("ы"), scancode=pygame.KSCAN_S, mod=CTRL)
    french = pygame.Event(pygame.KEYDOWN, key=pygame.K_z, scancode=pygame.KSCAN_W, mod=pygame.KMOD_LGUI)
    polish = pygame.Event(pygame.KEYDOWN, key=pygame.K_a, scancode=pygame.KSCAN_A, mod=CTRL | pygame.KMOD_RALT)
    assert [(key_name(each), is_command(each)) for each in (cyrillic, french, polish)] == [
        ("S", True),
        ("Z", True),
        ("A", False),
    ]


def test_a_letter_that_the_type_lacks_comes_from_another_font():
    assert fonts.face_for("Ж") == fonts.face_for("a") != fonts.face_for("ש")
    pictures = [pygame.image.tobytes(fonts.rendered(text, 14, False, (255,) * 4, 99), "RGBA") for text in ("aש", "aל")]
    assert pictures[0] != pictures[1]


def test_text_is_cut_or_wrapped_to_its_room():
    text = "A name that is far too long " + "x" * 60
    assert 80 < fonts.rendered(text, 14, False, (255,) * 4, 100).width <= 100
    lines = fonts.wrapped(text, 14, 100)
    assert max(fonts.width_px(line, 14) for line in lines) <= 100
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")


def test_an_accent_that_is_stored_apart_as_in_a_macs_file_names_is_drawn_on_its_letter():
    apart, joined = (fonts.rendered(text, 14, False, (255,) * 4, 99) for text in ("\u1112\u1161\u11abe\u0301", "한é"))
    assert pygame.image.tobytes(apart, "RGBA") == pygame.image.tobytes(joined, "RGBA")


def test_hebrew_is_drawn_from_the_right_and_arabic_is_joined():
    def highest_ink_x(text):
        return pygame.surfarray.array_alpha(fonts.rendered(text, 40, False, (255,) * 4, 999)).T.nonzero()[1][0]

    name = "\u05dc\u05d5 \u05d5\u05d5\u05d5"  # only its first letter, lamed, rises above the line
    assert highest_ink_x(name) > 0.6 * fonts.width_px(name, 40)
    beh = "\u0628"
    assert fonts.width_px(beh * 5, 40) < 3 * fonts.width_px(beh, 40)
