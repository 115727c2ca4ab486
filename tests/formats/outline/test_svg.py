import base64
import gzip
import io
from urllib.parse import quote
from xml.etree import ElementTree

import numpy as np
import pytest

from closynth.errors import CloSynthError
from closynth.formats.outline import read_figures, read_outline, svg_process
from closynth.formats.outline.svg import write_svg_curve
from closynth.formats.outline.svg_selectors import mark_places
from closynth.formats.outline.svg_tree import read_drawing
from closynth.formats.outline.svg_xml import LEFT_OUT
from dsp.fit.distance import shape_error_percent
from tests.support.curves import TURN
from tests.support.flag import POLYGON, differs_by, picture, svg

SQUARE = np.array([0, 1, 1 + 1j, 1j])
CIRCLE = '<circle cx="50" cy="50" r="45"'
SEEN = {
    "open line": '<path d="m20 10 70 20-50 20-10 40" fill="none" stroke="red" stroke-width=".3"/>',
    "broad strokes": '<path d="M55 20 90 30 40 50 35 70M35 70 30 90 20 10 55 20"'
    ' style="fill:none;stroke:red;stroke-width:3"/>',
    "backdrop": f'<rect width="100%" height="100%" fill="navy"/>{POLYGON}',
    "hidden things": f'<style>.off {{display: none}}</style>{CIRCLE} class="off"/>{CIRCLE} opacity="0"/>'
    f'<g visibility="hidden">{CIRCLE}/></g><mask>{CIRCLE}/></mask>'
    f'<symbol id="a">{POLYGON}</symbol><use xlink:href="#a"/>',
    "white, clipped": f'<clipPath id="c">{POLYGON}</clipPath>'
    '<rect width="99" height="99" fill="white" clip-path="url(#c)"/>',
    "overlapping, with a hole": '<path d="M20 10 90 30 40 50Z M40 25h10v10z" fill-rule="evenodd"/>'
    '<path d="M20 10 50 25 40 50 30 90" fill="#ff0"/>',
    "tiny": '<g transform="rotate(90) scale(.03 -.06)"><polygon points="10,10 30,45 50,20 90,15"/></g>',
    "a line over the edge": '<rect width="100" height="100"/>'
    f'<g transform="translate(0 -13)" fill="none" stroke="white" stroke-width=".3">{POLYGON}</g>',
    "newer CSS": "<style>:root {--ink: oklch(.6 .1 200); --paper: var(--no)} svg {--no: NONE}"
    ".a {fill: var(--paper)} .b {fill: none; stroke: var(--ink); stroke-width: var(--unset, .3)}</style>"
    f'{CIRCLE} class="a"/>{CIRCLE} fill="None"/>{CIRCLE} fill="rgb(0 0 0 / 0)"/><g class="b">{POLYGON}</g>',
    "a line that does not scale": '<polygon transform="scale(100)" points=".2,.1 .9,.3 .4,.5 .3,.9"'
    ' fill="none" stroke="red" vector-effect="non-scaling-stroke"/>',
    "a hairline that draws itself": '<rect width="100" height="100" fill="white"/><g fill="none" stroke="red"'
    f' stroke-width=".003" stroke-dasharray="999" stroke-dashoffset="999">{POLYGON}<animate/></g>',
    "picked by place": "<style>circle:nth-child(2n + 3),"
    " :root > g > :last-of-type:nth-last-child(-n+2) {display: none}</style>"
    f"<g><desc/><metadata/>{CIRCLE}/>{POLYGON}{CIRCLE}/>{POLYGON}<desc/></g><g>{CIRCLE}/></g>",
    "beside an editor's own": f"<switch><foreignObject/>{POLYGON}</switch>",
    "off the page": f'<g transform="translate(-500)">{POLYGON}</g>',
}


@pytest.mark.parametrize("name", SEEN)
def test_an_svg_gives_the_outline_that_is_seen_upright(tmp_path, name):
    assert differs_by(svg(tmp_path, SEEN[name])) < 0.02


@pytest.mark.parametrize("size", ["", 'width="7em" height="7em"', 'width="800" height="200" viewBox="0,0,100,100"'])
def test_any_size_of_page_will_do(tmp_path, size):
    backdrop = "" if "em" in size else '<rect width="100" height="100" fill="white"/>'
    assert differs_by(svg(tmp_path, backdrop + POLYGON, size=size)) < 0.02


@pytest.mark.parametrize("encoding", ["utf-16", "iso-8859-1"])
def test_encodings_and_compression_change_nothing(tmp_path, encoding):
    (packed := tmp_path / "f.svgz").write_bytes(gzip.compress(svg(tmp_path, POLYGON, encoding).read_bytes()))
    assert [(each.tag, each.text) for each in read_drawing(packed).root] == [("title", "é"), ("polygon", None)]


def test_svg_from_a_web_page_or_an_editor_is_made_plain(tmp_path):
    (tmp_path / "f.svg").write_text(
        '<!DOCTYPE svg [<!ENTITY red "fill:red"><!ATTLIST use x CDATA "9">]><svg i:a="b"><desc>A&nbsp;</desc>'
        '<i:view><g/></i:view><g xmlns="urn:other"><g/></g><use xlink:href="#a" style="&red;"/></svg>'
    )
    root = read_drawing(tmp_path / "f.svg").root
    assert [(each.tag, each.attrib) for each in root.iter()] == [
        ("svg", {}),
        ("desc", {}),
        *[(LEFT_OUT, {})] * 2,
        ("use", {"href": "#a", "style": "fill:red"}),
    ]


def test_a_skewed_arc_is_an_ellipse(tmp_path):
    path = svg(tmp_path, '<path transform="translate(50 50) skewX(45)" d="M0 30A9 9 0 0 0 0 -30A9 9 0 0 0 0 30"/>')
    path.write_bytes(gzip.compress(path.read_bytes()))
    assert differs_by(path, np.cos(TURN) + np.sin(TURN) - 1j * np.sin(TURN)) < 0.02


def test_text_is_drawn_even_in_a_font_that_is_missing(tmp_path):
    path = svg(tmp_path, '<text x="20" y="85" font-size="90" font-family="No Such Font">O</text>')
    assert differs_by(path, np.cos(TURN) + 1.07j * np.sin(TURN)) < 1


def test_an_exported_curve_keeps_its_smallest_loops(tmp_path):
    curve = np.exp(1j * TURN) + 0.06 * np.exp(20j * TURN)
    write_svg_curve(tmp_path / "f.svg", curve, "Loops", "#fff")
    assert differs_by(tmp_path / "f.svg", curve) < 0.02


def test_a_line_that_crosses_itself_is_followed_in_any_svg(tmp_path):
    curve = 0.8 * np.exp(1j * TURN) + np.exp(2j * TURN)
    points = " ".join(f"{40 + 22 * z.real:.3f},{50 - 22 * z.imag:.3f}" for z in curve)
    assert differs_by(svg(tmp_path, f'<polygon points="{points}" fill="none" stroke="red"/>'), curve) < 0.03


def test_a_picture_inside_the_file_is_drawn(tmp_path):
    picture("L", 255, 0).save(content := io.BytesIO(), "PNG")
    link = f"data:image/png;base64,{base64.encodebytes(content.getvalue()).decode()}"
    assert differs_by(svg(tmp_path, f'<image width="100" height="100" href="{link}"/>')) < 0.5


@pytest.mark.parametrize("is_base64", [True, False])
def test_an_svg_inside_the_file_is_drawn(tmp_path, is_base64):
    inner = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{POLYGON}</svg>'
    link = f";base64,{base64.b64encode(inner.encode()).decode()}" if is_base64 else f";utf8,{quote(inner)}"
    assert differs_by(svg(tmp_path, f'<image width="100" height="100" href="data:image/svg+xml{link}"/>')) < 0.02


@pytest.mark.parametrize(
    ("selector", "places"),
    [
        ("nth-child(3)", [3]),
        ("nth-child(9)", []),
        ("NTH-CHILD(odd)", [1, 3, 5]),
        ("nth-child(3n - 1)", [2, 5]),
        ("nth-child(n+4)", [4, 5, 6]),
        ("nth-child(-2n+8)", [2, 4, 6]),
        ("nth-child(what)", []),
        ("nth-last-child(2)", [5]),
        ("nth-of-type(even)", [4, 6]),
        ("first-of-type", [1, 2, 3]),
        ("only-of-type", [1]),
        ("last-child", [6]),
        ("only-child", []),
    ],
)
def test_selectors_pick_by_place_as_css_defines(selector, places):
    root = ElementTree.fromstring(f"<svg><style>:{selector} {{}}</style><a/><b/><a/><a/><b/></svg>")
    mark_places(root)
    attribute = root[0].text.strip("[] {}")
    assert [place for place, child in enumerate(root, 1) if attribute in child.attrib] == places


def test_nothing_outside_the_file_is_drawn(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    black = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><rect id="r" width="60" height="99"/></svg>'
    for name in ("black.png", "#black.png"):
        picture("L", 0, 0).save(name)
    (tmp_path / "black.svg").write_text(black)
    nested = black.replace("<rect", f'<image href="{tmp_path / "black.png"}"')
    links = ["black.png", "#black.png", "black.svg", tmp_path / "black.png", (tmp_path / "black.png").as_uri()]
    links.append(f"data:image/svg+xml;base64,{base64.b64encode(nested.encode()).decode()}")
    body = "".join(
        f'<image {key}="{link}" width="60" height="60"/>' for link in links for key in ("href", "xlink:href")
    )
    body += '<filter id="f"><feImage href="black.png"/></filter><rect width="60" height="60" filter="url(#f)"/>'
    path = svg(tmp_path, f'{body}<use href="black.svg#r"/>{POLYGON}')
    assert differs_by(path) < 0.02
    kept = {element.get("href") for element in read_drawing(path).root.iter()} - {None}
    assert [b"href" in base64.b64decode(link.partition(",")[2]) for link in kept] == [False]
    assert "other files" in read_figures(path, quick=True).warnings[0]

    path.write_text(
        f'<!DOCTYPE svg [<!ENTITY outside SYSTEM "{(tmp_path / "black.svg").as_uri()}">]><svg>&outside;</svg>'
    )
    assert not list(read_drawing(path).root)


@pytest.mark.parametrize(
    ("program", "limits", "cause"),
    [
        ("import os; os._exit(3)", {}, "renderer stopped"),
        ("while True: pass", {"MAX_DRAWING_S": 0.2}, "longer to draw than the limit"),
        ("import time; kept = b'x' * 2**26; time.sleep(99)", {"MAX_DRAWING_BYTES": 2**26}, "more memory"),
    ],
)
def test_a_renderer_that_dies_or_runs_away_is_only_an_error(tmp_path, monkeypatch, program, limits, cause):
    (tmp_path / "renderer.py").write_text(program)
    for name, value in {"_PROGRAM": tmp_path / "renderer.py", **limits}.items():
        monkeypatch.setattr(svg_process, name, value)
    with pytest.raises(CloSynthError, match=cause):
        read_outline(svg(tmp_path, POLYGON))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(b"<svg>" + b" " * 2**25, 1), "unpacks to more than the limit"),
        (gzip.compress(b"<svg></svg>")[:-9], "cut short"),
        (b'<!DOCTYPE svg [<!ENTITY a "1"><!ENTITY b "&a;&a;">]><svg>&b;</svg>', "entities within entities"),
        (b'<!DOCTYPE svg [<!ENTITY a "' + b"x" * 9999 + b'">]><svg>' + b"&a;" * 9999, "more than the limit"),
        (b"<!DOCTYPE html><html><body><br>", "is a web page, not a picture"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bombs_and_other_files_are_refused(tmp_path, content, cause):
    (tmp_path / "f.svg").write_bytes(content)
    with pytest.raises(CloSynthError, match=cause):
        read_outline(tmp_path / "f.svg")


BOMB = '<g id="g0"><path d="M0 0 1 0 1 1"/></g>' + "".join(
    f'<g id="g{level + 1}">' + f'<use href="#g{level}"/>' * 10 + "</g>" for level in range(12)
)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<path d="M5 5 5 5Z"/>', "no visible outline"),
        ('<line x1="9" y1="9" x2="90" y2="19" stroke="red" stroke-width=".3"/>', "straight line"),
        ("<g>", "not valid SVG"),
        ('<g id="a"><use href="#a"/></g>', "nested deeper"),
        pytest.param("<g>" * 5000 + "</g>" * 5000, "nested deeper", id="deep"),
        pytest.param(BOMB, "more than the limit", id="use of use"),
    ],
)
def test_an_svg_with_no_outline_is_refused_with_its_cause(tmp_path, body, cause):
    with pytest.raises(CloSynthError, match=rf"Drawing\.SVG: .*{cause}"):
        read_outline(svg(tmp_path, body))


def test_the_corpus_gives_the_outlines_that_a_contact_sheet_shows(corpus):
    def outline(name):
        return read_outline(corpus / "shapes" / name)[0]

    assert shape_error_percent(outline("horse.png"), outline("horse_grey_no_alpha.png")) < 0.05
    assert shape_error_percent(outline("heart_alpha.png"), outline("heart_translated.svg")) < 0.7
    assert differs_by(corpus / "shapes" / "circle.svg", np.exp(1j * TURN)) < 0.02
    assert differs_by(corpus / "shapes" / "square_nested_transforms_mm.svg", SQUARE) < 0.02
    for name, folds in (("snowflake.svg", 2), ("star_white_alpha.png", 5), ("cog_hole.svg", 6)):
        assert shape_error_percent(outline(name), outline(name) * np.exp(2j * np.pi / folds)) < 0.5, name


def test_a_system_that_overstates_the_renderers_time_does_not_get_a_drawing_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("psutil.Process.cpu_times", lambda _: (500.0, 500.0))
    assert differs_by(svg(tmp_path, SEEN["open line"])) < 0.02
