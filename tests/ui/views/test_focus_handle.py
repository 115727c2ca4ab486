import numpy as np
import pygame
import pytest

from closynth.patch import focus_edits
from closynth.patch.edits import with_route
from closynth.ui.kit import theme
from closynth.ui.views.wave_and_harmonics import RANGE_DB
from tests.support.measure import db
from tests.ui.conftest import User


def focus(user):
    return tuple(user.link.preset.values[key] for key in focus_edits.FOCUS_KEYS)


def drag_focus_to(user, place):
    user.drag(user.focus, user.layout.curve.view.to_screen(place))


def test_on_a_circle_the_focus_is_where_it_is_dropped_and_that_is_one_step_of_undo(user):
    before = user.editor.preset
    turn = before.frames[0].harmonics[0]
    user.move(user.focus)
    assert "double-click resets" in user.status
    drag_focus_to(user, 0.6j * turn)
    assert focus(user) == pytest.approx((0.6, 90, 1))
    assert user.link.preset.frames == before.frames
    user.command("z")
    assert user.link.preset is before


def test_on_any_shape_the_handle_stays_under_the_pointer_and_inside_the_curve():
    user = User("cat lead")
    start = user.focus
    user.press(start)
    for at in start + 90 * np.exp(1j * np.arange(0, 20, 0.8)):
        angle = focus(user)[1]
        user.move(at)
        assert user.focus == pytest.approx(at, abs=0.2)
        assert abs(focus(user)[1] - angle) < 180 or abs(angle) > 270
    user.move(0j)
    assert focus(user)[0] == 0.95
    user.key("escape")
    assert user.focus == start
    user.close()


def test_the_wheel_sets_the_laps_and_a_double_click_resets_all(user):
    sharpness = user.tools.sharpness
    drag_focus_to(user, 0.5)
    user.wheel(6)
    assert (focus(user)[2], user.tools.sharpness) == (2.5, sharpness)
    user.window.input._clicked_s = float("inf")
    user.window.input._clicked_at = user.focus
    user.drag(user.focus, double=True)
    assert focus(user) == (0, 0, 1)


def test_beads_crowd_where_the_curve_lingers(user):
    drag_focus_to(user, 0.5)
    beads = focus_edits.beads(user.editor.frame, focus_edits.focus_as_set(user.editor.preset), 720)
    gaps = np.abs(np.roll(beads, -1) - beads)
    # On a circle the speed goes from (1 − r) / (1 + r) beside the focus to the inverse opposite it.
    assert gaps.max() / gaps.min() == pytest.approx(9, rel=0.01)
    assert beads[gaps.argmin()] == pytest.approx(1, abs=0.01)

    user.move(5 + 5j)
    screen = user.window.native.get_surface()
    middle = round(user.layout.curve.view.to_screen(0j).real)
    halves = [screen.subsurface(left, 110, 220, 440) for left in (middle - 220, middle)]
    left, right = (pygame.mask.from_threshold(half, theme.FOCUS, (9, 9, 9)).count() for half in halves)
    assert right > 3 * left > 0


def bar_height_db(user, number):
    plot, screen = user.layout.harmonics.plot, user.window.native.get_surface()
    x = int(plot.x + (number - 0.65) * plot.w / 64)
    lit = [y for y in range(int(plot.top), int(plot.bottom)) if screen.get_at((x, y)).g - screen.get_at((x, y)).r > 50]
    return RANGE_DB * (plot.top - min(lit)) / plot.h


def test_the_bars_show_what_is_heard_also_when_a_macro_moves_the_focus(user):
    user.editor.change(with_route(user.editor.preset, 0, "macro1", "focus.amount", 0.8), "")
    user.editor.set_value("macro1.value", 1)
    user.settle()
    expected = np.sqrt(1 - 0.8**2) * 0.8 ** np.arange(20)  # as loud as the circle was
    assert np.abs(user.layout.desk.live.played.harmonics[:20]) == pytest.approx(expected)
    assert [bar_height_db(user, number) for number in (2, 10, 20)] == pytest.approx(db(expected[[1, 9, 19]]), abs=1)


def test_with_a_focus_painting_sets_the_curves_own_harmonic_under_the_pointer(user):
    user.editor.set_value("focus.laps", 3)
    user.settle()
    plot = user.layout.harmonics.plot
    user.drag(complex(plot.x + 4.5 * plot.w / 64, plot.y + plot.h * 12 / RANGE_DB))
    own, heard = (np.abs(frame.harmonics) for frame in (user.editor.frame, user.layout.desk.live.played))
    assert db([own[4] / own[0], heard[14] / heard[2]]) == pytest.approx([-12, -12], abs=0.01)
    assert "what you hear, silent. The white mark is its level in this frame, −12.0 dB" in user.status


def test_init_is_a_circle_that_drags_by_slide_while_a_launch_drags_by_b():
    user = User("saxophone")
    assert user.tools.method == "b"
    user.click("Init")
    assert (user.link.preset.name, len(user.editor.frame.harmonics)) == ("Init", 1)
    user.drag(complex(*user.layout.harmonics.plot.center))
    user.pull()
    assert user.editor.frame.method == "slide"
    for label, method in (("Loose A", "a"), ("Loose B", "b")):
        user.command("n")
        user.click(label)
        user.pull()
        assert user.editor.frame.method == method
    user.close()
