"""What you touch is what you hear: real gestures on the real engine, beside twins that are not touched."""

import time
from types import SimpleNamespace

import numpy as np
import pygame
import pytest

from closynth.app.heard import heard_preset
from closynth.engine.synth import Synth
from closynth.formats.library import DRAFT, FACTORY, find_preset, list_presets, paths_on
from closynth.patch.edits import with_route, with_value
from closynth.patch.preset import Frame, Preset
from closynth.ui.model.sounding import paintable_frame
from tests.support.measure import db, rms
from tests.support.studio import RATE_HZ, Link
from tests.ui.conftest import User

CHORD = [(0x90, key, 100) for key in (48, 55, 64)]
HEARD_WITHIN_S = 0.05
REFRESH_S = 1 / 60


def holding(preset, link=None, seconds=5):
    link = link or Link()
    link.set_preset(preset)
    link.hear(seconds, *CHORD)
    return link


def start_afresh(user, path):
    """On an engine that has played nothing, as the twins' have not."""
    user.studio.storage.open_now(path)
    user.link.__init__()
    user.window.refresh()


def control_points(user):
    """The nearest to the focus first, but none that the focus handle covers."""
    focus = user.focus
    points = (user.handle(number) for number in range(64))
    return sorted((at for at in points if abs(at - focus) > 30), key=lambda at: abs(at - focus))


def drag(user):
    """Where the curve lingers. Where it rushes, a drag changes high harmonics, which a low filter may take away."""
    start = control_points(user)[0]
    return start, start + 130 * (start - user.focus) / abs(start - user.focus) * (1j + 0.3)


def paint(user):
    """The second harmonic, to the top; or to the bottom if it is near the top."""
    plot, levels = user.layout.harmonics.plot, np.abs(np.append(paintable_frame(user.studio).harmonics, 0))
    is_strong = levels[1] > 0.5 * levels.max()
    at = complex(plot.x + 1.5 * plot.w / 64, plot.bottom if is_strong else plot.top)
    return at, at


def paint_up(user):
    """The weaker of harmonics 2 and 3, to the top. Taking one away cannot change a note that hardly has it."""
    plot, levels = user.layout.harmonics.plot, np.abs(paintable_frame(user.studio).harmonics)
    at = complex(plot.x + (1.5 + np.argmin(levels[1:3])) * plot.w / 64, plot.top)
    return at, at


def move_focus(user):
    """Towards the far side, and aslant: along the axis through its two edges, a square wave stays as it is."""
    return user.focus, user.focus + (control_points(user)[-1] - user.focus) * (0.6 + 0.3j)


@pytest.fixture(scope="module")
def one_user(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CLOSYNTH_HOME", str(tmp_path_factory.mktemp("home")))
        user = User()
        user.window._paint = lambda: [view.tick() for view in (user.layout.curve, user.layout.harmonics)]
        yield user
        user.close()


@pytest.mark.parametrize("path", paths_on(FACTORY), ids=lambda path: path.stem)
def test_five_seconds_into_a_chord_each_gesture_is_heard_within_50_ms(one_user, path):
    """A refresh may pass before the window acts, so the engine has what is left of the time.

    One twin is left alone. The other is auditioned as the touched one is, but not edited: a jump to another frame
    must not pass for the edit.
    """
    user, left_s, tail = one_user, HEARD_WITHIN_S - REFRESH_S, slice(-RATE_HZ // 60, None)
    start_afresh(user, path)
    preset = user.editor.preset
    twins = {None: holding(preset).hear(left_s)[tail]}
    for gesture in (drag, paint, move_focus):
        start_afresh(user, path)
        holding(preset, user.link)
        user.window.refresh()
        start, end = gesture(user)
        user.window.input._clicked_s = -1.0
        user.press(start)
        user.move(end)
        touched, solo = user.link.hear(left_s)[tail], user.studio.audition.solo
        user.key("escape")
        if solo not in twins:
            twin = holding(preset)
            twin.set_preset(heard_preset.__wrapped__(preset, False, solo))
            twins[solo] = twin.hear(left_s)[tail]
        assert db(rms(touched.ravel())) > -55, gesture.__name__
        for twin in (twins[None], twins[solo]):
            assert db(rms((touched - twin).ravel()) / rms(touched.ravel())) > -20, gesture.__name__


@pytest.mark.parametrize("name", ["Double Bass", "Cello", "Piano"])
def test_each_gesture_changes_the_harmonics_at_both_ends_of_an_instrument_until_undo(one_user, name):
    """Noise and stray partials, which are most of a piano's top notes, are not the curve's."""

    def ends(preset):
        zones = preset.instrument.zones
        preset = with_value(with_value(preset, "instrument.noise", 0), "instrument.partials", 0)
        return [Synth(preset).render(4800, [(0, 0x90, zones[at].nearest_key, 100)])[:, 0] for at in (0, -1)]

    user = one_user
    start_afresh(user, find_preset(name))
    preset = user.editor.preset
    untouched = ends(preset)
    for gesture in (drag, paint_up, move_focus):
        user.drag(*gesture(user))
        for touched, before in zip(ends(user.editor.preset), untouched, strict=True):
            assert db(rms(touched - before) / rms(before)) > -20, gesture.__name__
        user.command("z")
        assert user.link.preset is preset
    assert all(map(np.array_equal, ends(preset), untouched))


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now_s=time.monotonic(), monotonic=lambda: clock.now_s)
    monkeypatch.setattr("closynth.app.audition.time", clock)
    return clock


def wait(user, clock, seconds):
    clock.now_s += seconds
    return user.midi(seconds=seconds)


def pad(user, sustain=0.4):
    frames = (Frame([1]), Frame([1, 0.5]), Frame([1, 0, 0.5]))
    user.editor.change(with_value(Preset("Pad", frames), "envelope.sustain", sustain), "")
    user.settle()
    user.midi(*CHORD, seconds=3)


def test_a_held_pad_is_edited_on_the_frame_that_it_has_reached_and_does_not_jump(user, clock):
    pad(user)
    wait(user, clock, 1)
    assert user.editor.frame_index == 2
    twin = holding(user.editor.preset, seconds=4)
    user.press(user.handle(0))
    user.move(user.handle(0) + 0.01)
    assert len(user.link.preset.frames) == 1
    untouched = twin.hear(0.2)
    assert db(rms((user.link.hear(0.2) - untouched).ravel()) / rms(untouched.ravel())) < -50


def test_a_frame_that_the_player_chose_stays_selected_and_is_heard_until_just_after_the_edit(user, clock):
    pad(user)
    user.drag(complex(*user.layout.strip.cell(1).center))
    wait(user, clock, 1)
    user.pull()
    wait(user, clock, 0.3)
    assert (user.editor.frame_index, user.link.preset.frames) == (1, (user.editor.frame,))
    wait(user, clock, 0.3)
    assert user.link.preset is user.editor.preset
    assert list_presets((DRAFT,))[0].preset.values["envelope.sustain"] == 0.4


def test_the_focus_leaves_sounding_notes_on_their_way(user):
    pad(user)
    user.press(user.focus)
    user.move(user.focus + 50)
    assert user.link.preset is user.editor.preset


def test_a_pluck_is_revived_only_once_it_has_died_and_the_next_note_is_a_pluck_again(user, clock):
    for key, value in (("envelope.sustain", 0), ("envelope.decay", 2)):
        user.editor.set_value(key, value)
    user.settle()
    user.midi(*CHORD, seconds=0.05)
    user.press(user.handle(0))
    user.move(user.handle(0) + 30)
    assert user.link.preset is user.editor.preset
    wait(user, clock, 3)
    assert rms(wait(user, clock, 1)[-4800:, 0]) > 0.03
    user.mouse(pygame.MOUSEBUTTONUP, user.handle(0))
    user.midi((0x90, 72, 100))
    assert user.link.preset is user.editor.preset


def test_a_key_that_is_clicked_right_after_an_edit_plays_the_preset_as_it_is(user, clock):
    pad(user)
    user.pull()
    user.press(complex(*user.layout.piano.key_rects()[72].midbottom) - 3j)
    user.midi()
    assert user.link.preset is user.editor.preset


def test_a_note_with_a_slow_attack_comes_back_at_once(user):
    for key, value in (("envelope.sustain", 0), ("envelope.attack", 2)):
        user.editor.set_value(key, value)
    user.settle()
    user.midi(*CHORD, seconds=5)
    user.press(user.focus)
    user.move(user.focus + 30)
    assert rms(user.link.hear(0.03)[-480:, 0]) > 0.03


def test_the_views_follow_a_focus_that_the_wheel_moves(user):
    user.editor.change(with_route(user.editor.preset, 0, "wheel", "focus.amount", 0.5), "")
    user.settle()
    user.midi((0x90, 60, 100), (0xB0, 1, 127), seconds=0.5)
    assert np.abs(user.layout.desk.live.played.harmonics[:3]) == pytest.approx(0.75**0.5 * 0.5 ** np.arange(3))
