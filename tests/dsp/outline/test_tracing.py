import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter

from dsp.outline.tracing import trace
from dsp.outline.tracing.others import joined, motif
from tests.support import scenes
from tests.support.curves import TURN

SIZE = (512, 384)
MIDDLE = complex(*SIZE) / 2
CIRCLE = np.exp(1j * TURN)
FLOWER = MIDDLE + (110 + 28 * np.cos(5 * TURN + 1)) * CIRCLE


def traced(image):
    return trace(np.asarray(image.convert("RGBA"), np.float32).transpose(2, 0, 1) / 255)


def misfit(image, outline):
    return scenes.misfit_percent(traced(image).figures[0].outline, outline)


def xy(points):
    return [(point.real, point.imag) for point in points]


def canvas(ground="white"):
    image = Image.new("RGB", SIZE, ground)
    return image, ImageDraw.Draw(image)


@pytest.mark.parametrize("style", ["closed", "gaps", "dashes", "broad", "details", "chalk"])
def test_a_line_is_followed_along_its_middle(style):
    image, outline = scenes.line_drawing(np.random.default_rng(1), style)
    figure = traced(image).figures[0]
    assert figure.is_closed_line
    assert scenes.misfit_percent(figure.outline.conj(), outline) < 0.4


@pytest.mark.parametrize("style", ["colours", "gradient", "squares", "shadow"])
def test_clip_art_is_told_from_its_ground(style):
    image, outline = scenes.clip_art(np.random.default_rng(2), style, SIZE)
    assert misfit(image, outline.conj()) < 0.15


@pytest.mark.parametrize(
    "scene",
    [
        ("wood", "plain", "black", "hard"),
        ("light", "plain", "pencil", "soft"),
        ("cloth", "ruled", "blue", "hand"),
        ("none", "squared", "black", "hard"),
        ("dark", "plain", "filled", "soft"),
    ],
    ids="-".join,
)
def test_a_photo_gives_the_drawing_and_not_the_sheet(scene):
    image, outline = scenes.photo(np.random.default_rng(3), *scene, size=(800, 600))
    assert misfit(image, outline.conj()) < 0.4


def test_a_shadow_that_lies_wholly_on_the_sheet_is_no_ink():
    image, pen = canvas("#432")
    pen.polygon([(40, 30), (480, 20), (470, 360), (30, 350)], "#eed")
    pen.line(xy(FLOWER[20:]), "#223", 2)
    light = Image.new("L", SIZE, 255)
    ImageDraw.Draw(light).ellipse((90, 120, 240, 270), 130)
    shaded = np.asarray(image) * (np.asarray(light.filter(ImageFilter.GaussianBlur(3)))[..., None] / 255)
    assert misfit(Image.fromarray(shaded.astype(np.uint8)), FLOWER) < 0.2


def test_dirt_and_the_dots_of_the_paper_are_not_joined_to_the_line():
    image, pen = canvas()
    for x in range(5, 512, 20):
        for y in range(5, 384, 20):
            pen.ellipse((x, y, x + 2, y + 2), "grey")
    pen.line(xy(FLOWER[20:]), "black", 3)
    assert misfit(image, FLOWER) < 0.2


def test_strokes_that_are_gone_over_twice_are_joined_across_their_gaps():
    image, pen = canvas()
    for scale in (0.985, 1.015):
        for stroke in np.array_split(MIDDLE + scale * (FLOWER - MIDDLE), 3):
            pen.line(xy(stroke[14:]), "black", 1)
    assert misfit(image, FLOWER) < 0.3


def test_the_spurs_of_sharp_corners_bridge_no_hollows():
    outline = np.exp(-2j * np.pi * np.arange(3) / 3)
    for _ in range(3):  # Koch's snowflake
        steps = np.roll(outline, -1) - outline
        outline = (outline[:, None] + steps[:, None] * [0, 1 / 3, 0.5 + 0.29j, 2 / 3]).ravel()
    outline = MIDDLE + 185 * outline
    image, pen = canvas()
    pen.line(xy([*outline, outline[0]]), "black", 2)
    assert misfit(image, outline) < 0.2


def test_a_line_that_crosses_itself_keeps_its_loops():
    looped = MIDDLE + 110 * CIRCLE + 60 * CIRCLE**3
    image, pen = canvas()
    pen.line(xy([*looped, looped[0]]), "black", 3)
    along, outside = traced(image).figures[0].readings
    assert scenes.misfit_percent(along, looped) < 0.1
    assert abs(outside - MIDDLE).min() > 1.05 * abs(along - MIDDLE).min()


def test_a_figure_stands_out_from_sky_and_grass():
    image, pen = canvas("#9df")
    pen.rectangle((0, 250, *SIZE), "#7c5")
    pen.polygon(xy(FLOWER), "#c20")
    assert misfit(image, FLOWER) < 0.15


@pytest.mark.filterwarnings("error")
def test_a_frame_on_the_pictures_very_edge_is_traced_without_a_warning():
    image = Image.new("RGBA", (64, 64))
    ImageDraw.Draw(image).rectangle((0, 0, 63, 63), outline="black", width=3)
    assert misfit(image, np.array([0, 1, 1 + 1j, 1j])) < 1


def test_a_badge_is_its_disc_and_offers_what_is_on_it():
    image, pen = canvas()
    pen.polygon(xy(MIDDLE + 180 * CIRCLE), "navy")
    pen.polygon(xy(FLOWER), "white")
    found = traced(image)
    assert scenes.misfit_percent(found.figures[0].outline, CIRCLE) < 0.1
    assert scenes.misfit_percent(motif(found.pixels, found.figures[0])[0].outline, FLOWER) < 0.15


def test_parts_are_offered_as_one_only_if_they_lie_close():
    def wholes(gap):
        image, pen = canvas()
        pen.polygon(xy(MIDDLE + 180 * CIRCLE), "black")
        pen.rectangle((256 - gap / 2, 0, 256 + gap / 2, 384), "white")
        return joined(traced(image).figures, SIZE[::-1])

    assert scenes.misfit_percent(wholes(10)[0].outline, CIRCLE) < 0.3
    assert not wholes(90)
