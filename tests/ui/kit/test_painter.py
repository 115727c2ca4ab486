import numpy as np
import pygame
import pytest
from scipy.spatial import KDTree

from closynth.patch.shapes import starting_shapes
from closynth.ui.kit.painter import Layer, Painter, faded, load_compiled_lines

WHITE = pygame.Color("white")


@pytest.fixture(autouse=True)
def compiled():
    load_compiled_lines()


@pytest.mark.parametrize("is_compiled", [True, False])
@pytest.mark.parametrize("radius", [12, 33, 200])
def test_a_line_passes_every_corner_however_small_it_is_drawn(radius, is_compiled, monkeypatch):
    if not is_compiled:
        monkeypatch.setattr(Painter, "line_drawer", None)
    for name, shape in starting_shapes().items():
        surface, path = pygame.Surface((500, 500)), 250 + 250j + radius * shape
        Painter(surface, 1).line(path, WHITE, closed=True)
        lit = np.argwhere(pygame.surfarray.array_red(surface) > 40) + 0.5
        assert KDTree(lit).query(np.column_stack((path.real, path.imag)))[0].max() < 1.5, name


@pytest.mark.parametrize("width", [1, 2.8, 9])
def test_a_ring_has_the_ink_of_its_area_also_where_it_goes_round_twice(width):
    surface = pygame.Surface((200, 200))
    Painter(surface, 2).line(50 + 50j + 40 * np.exp(1j * np.linspace(0, 4 * np.pi, 900)), faded(WHITE, 0.5), width)
    ink = pygame.surfarray.array3d(surface).sum(axis=(0, 1)) / 255
    assert ink == pytest.approx([0.5 * 2 * np.pi * 80 * 2 * width] * 3, rel=0.04)


def test_lines_stay_inside_the_clip_wherever_their_points_are():
    surface = pygame.Surface((100, 100))
    painter = Painter(surface, 1)
    path = [0j, 99 + 99j, complex(1e300, -1e300), complex(np.nan, 50), 50 + 50j, 50 + 50j, -1e9 + 40j, 1e9 + 40j]
    for clip in (pygame.FRect(20, 30, 40, 50), pygame.FRect(500, 0, 9, 9)):
        with painter.clipped(clip):
            painter.line(path, WHITE, 5)
    lit = np.argwhere(pygame.surfarray.array_red(surface))
    assert (*lit.min(axis=0), *lit.max(axis=0)) == (20, 30, 59, 63)  # the diagonal's rim is 3·√2 below it


@pytest.mark.parametrize("base_y", [10, 50, 90])
def test_a_shade_fills_just_what_lies_between_the_graph_and_its_base_inside_the_clip(base_y):
    surface = pygame.Surface((100, 100))
    painter = Painter(surface, 1)
    with painter.clipped(pygame.FRect(13, 20, 70, 60)):
        painter.shade([-50 - 50j, 150 + 150j], base_y, WHITE, 1.0)
    x, y = np.indices((100, 100))
    is_between = ((x <= y) & (y < base_y)) | ((base_y <= y) & (y < x))
    is_in_clip = (x >= 13) & (x < 83) & (y >= 20) & (y < 80)
    assert np.array_equal(pygame.surfarray.array_red(surface) > 0, is_between & is_in_clip)


def test_a_layer_is_drawn_again_once_the_compiled_lines_have_come(monkeypatch):
    painter, layer, draws = Painter(pygame.Surface((9, 9)), 1), Layer(), []
    for drawer in (None, None, Painter.line_drawer, Painter.line_drawer):
        monkeypatch.setattr(Painter, "line_drawer", drawer)
        layer.paint(painter, "same", draws.append)
    assert len(draws) == 2
