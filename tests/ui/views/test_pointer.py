"""Touchpads, and clicks that come quickly after one another."""

import pygame
import pytest
from pygame import FRect

from closynth.ui.kit.number_box import NumberBox, Range
from closynth.ui.kit.overlay import Overlay
from closynth.ui.model.first_steps import STEPS
from closynth.ui.views.master import Tempo
from tests.ui.views.test_by_hand import widget_of


def swipe_two_notches(user, at):
    """As SDL reports a touchpad: in fractions, with a whole number each time that they add up to one."""
    user.move(at)
    for count in range(1, 9):
        user.send(pygame.MOUSEWHEEL, precise_x=0.0, precise_y=0.25, x=0, y=1 if count % 4 == 0 else 0)
        user.link.hear(0.001)
    user.settle()


def test_on_a_touchpad_what_goes_in_steps_takes_one_for_each_notch(user):
    swipe_two_notches(user, complex(*widget_of(user, Tempo).rect.center))
    swipe_two_notches(user, complex(*user.layout.harmonics.rect.center))
    user.editor.set_value("lfo.sync", 9)
    for key in ("lfo.sync", "voice.transpose"):
        swipe_two_notches(user, user.knob(key))
    numbers = [0]
    user.app.overlays.show(
        Overlay("", (200, 120), NumberBox(Range(0, 9, 0, str), lambda: numbers[-1], numbers.append, ""))
    )
    user.settle()
    swipe_two_notches(user, complex(*user.overlay.widgets[-1].rect.center))
    values = user.editor.preset.values
    assert (user.studio.master.bpm, values["lfo.sync"], values["voice.transpose"]) == (122, 7, 2)
    assert (user.layout.harmonics._count, numbers) == (16, [0, 1, 2])


def test_a_click_that_closes_a_menu_is_not_half_of_a_double_click_on_the_knob_beneath(user, monkeypatch):
    monkeypatch.setattr("closynth.ui.input_router._DOUBLE_CLICK_S", 1e6)
    user.editor.set_value("envelope.sustain", 0.2)
    at = user.knob("envelope.sustain")
    user.click("File")
    user.drag(at)
    assert user.overlay is None
    user.drag(at, at - 20j, double=True)
    assert user.editor.preset.values["envelope.sustain"] == pytest.approx(0.3)
    user.drag(at, button=2)
    user.drag(at, at - 20j, double=True)
    assert user.editor.preset.values["envelope.sustain"] == pytest.approx(0.4)


def test_the_middle_button_erases_no_harmonic(user):
    before = user.editor.preset
    plot = user.layout.harmonics.plot
    user.drag(complex(*plot.midleft), complex(*plot.center), button=2)
    assert user.editor.preset is before


def test_the_first_steps_cover_no_graph(user):
    steps = user.app.first_steps
    graphs = [user.layout.curve, user.layout.harmonics, user.layout.pages.sections.filter_graph]
    for step in STEPS[1:]:
        steps._left = [step]
        user.settle()
        assert user.layout.first_steps.card.collidelist([graph.rect for graph in graphs]) == -1
        assert FRect(0, 0, 1280, user.layout.piano.rect.top).contains(user.layout.first_steps.card)
