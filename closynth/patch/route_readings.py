"""What the window shows of routes: their amounts in words and on a slider, and how far they move a knob."""

import math
from collections import Counter
from functools import lru_cache

from closynth.patch.modulation import SOURCES, TARGETS, Route
from closynth.patch.parameters import MACROS as MACROS
from closynth.patch.parameters import PARAMETERS, is_on
from closynth.patch.preset import Preset
from closynth.text import signed

SHORT_LABELS = {"envelope": "Level env", "filter_envelope": "Filter env", "envelope3": "Env 3"}

_BUILT_IN = (
    ("filter_envelope", "filter.cutoff", "filter.envelope", 1.0),
    ("velocity", "filter.cutoff", "filter.velocity", -1.0),
    ("pressure", "filter.cutoff", "filter.pressure", 1.0),
    ("lfo", "filter.cutoff", "lfo.cutoff", 1.0),
    ("lfo", "pitch", "lfo.pitch", 0.01),
    ("lfo", "place", "lfo.frame", 1.0),
    ("lfo", "output.level", "lfo.level", 0.0),  # it counts as a job, but is not in dB
)
"""Routes that have a knob of their own: source, target, that knob, and the amount for each of its units."""

_KNOB_OF_TARGET = {"pitch": "voice.transpose", "place": "motion.source"}
_TARGET_OF_KNOB = {key: target for target, key in _KNOB_OF_TARGET.items()}
_FIRST_AMOUNTS = {"%": 0.5, "side": 0.5, "°": 90.0, "laps": 2.0, "st": 1.0, "ct": 50.0, "dB": 6.0, "oct": 2.0}
_SLIDER_POWERS = {"%": 1, "side": 1, "°": 1, "st": 3, "s": 4, "ct": 3}
"""Above 1 a slider has more room for small amounts. Other units have 2."""
_CLEARER_LABELS = {
    "place": "Frame",
    "motion.time": "Frame time",
    "output.velocity": "Velocity to level",
    "output.pressure": "Pressure to level",
}


def target_label(key: str) -> str:
    return _CLEARER_LABELS.get(key, TARGETS[key].label)


def source_label(preset: Preset, source: str) -> str:
    name = preset.macro_names[MACROS.index(source)] if source in MACROS else ""
    return name or SOURCES[source].label


def short_source_label(preset: Preset, source: str) -> str:
    return SHORT_LABELS.get(source) or source_label(preset, source)


def target_of_knob(key: str) -> str | None:
    """Return what a source moves when it is dropped on a parameter's control."""
    return key if key in TARGETS else _TARGET_OF_KNOB.get(key)


@lru_cache(maxsize=256)  # every knob asks, at every refresh
def route_indices(preset: Preset, key: str) -> tuple[int, ...]:
    """Return where the routes that a parameter's knob shows stand among all."""
    return tuple(index for index, route in enumerate(preset.routes) if route.target == target_of_knob(key))


def routes_to(preset: Preset, key: str) -> list[Route]:
    return [preset.routes[index] for index in route_indices(preset, key)]


@lru_cache(maxsize=1)
def knob_routes(preset: Preset) -> dict[str, Route]:
    """Return as routes what knobs such as the filter's Envelope do, by the knob's key."""
    values = preset.values
    has_filter = is_on("filter", values)
    return {
        knob: Route(source, target, factor * values[knob])
        for source, target, knob, factor in _BUILT_IN
        if (values[knob] or routes_to(preset, knob)) and (has_filter or target != "filter.cutoff")
    }


def all_routes(preset: Preset) -> tuple[Route, ...]:
    return (*knob_routes(preset).values(), *preset.routes)


@lru_cache(maxsize=1)
def route_counts(preset: Preset) -> Counter[str]:
    """By source."""
    return Counter(route.source for route in all_routes(preset))


def targets_of(preset: Preset, source: str) -> list[str]:
    """Return their labels."""
    return list(dict.fromkeys(target_label(each.target) for each in all_routes(preset) if each.source == source))


def targets_in_words(preset: Preset, source: str) -> str:
    return ", ".join(targets_of(preset, source))


def movers_of(preset: Preset, key: str) -> list[Route]:
    """Return all that a knob's ring stands for."""
    return [route for route in all_routes(preset) if route.target == target_of_knob(key)]


def routes_from(preset: Preset, source: str) -> list[Route]:
    return [route for route in preset.routes if route.source == source]


def _moved(key: str, value: float, by: float) -> float:
    parameter = PARAMETERS[key]
    moved = value * 2**by if parameter.unit == "Hz" else value + by
    return min(parameter.high, max(parameter.low, moved))


@lru_cache(maxsize=256)  # every knob asks, at every refresh
def routed_range(preset: Preset, key: str) -> tuple[float, float] | None:
    """Return the least and the most that routes can make of a parameter, if any moves it."""
    routes = movers_of(preset, key)
    if not routes:
        return None
    value = preset.values[key]
    if PARAMETERS[key].choices:
        return value, value
    ends = [(route.amount, -route.amount if SOURCES[route.source].is_bipolar else 0.0) for route in routes]
    return _moved(key, value, sum(map(min, ends))), _moved(key, value, sum(map(max, ends)))


def value_with_macros(preset: Preset, key: str) -> float:
    """Return a parameter as a note has it while all sources but the macros are at 0."""
    routes = [route for route in preset.routes if route.target == key and route.source in MACROS]
    return _moved(
        key, preset.values[key], sum(route.amount * preset.values[f"{route.source}.value"] for route in routes)
    )


def first_amount(target: str) -> float:
    """Return an amount that is clearly heard, for a new route."""
    return min(_FIRST_AMOUNTS.get(TARGETS[target].unit, 1.0), TARGETS[target].most_amount)


def first_amount_for(preset: Preset, source: str, target: str) -> float:
    """Return the same, but downwards if the knob is at the top of its range."""
    is_at_top = target in PARAMETERS and PARAMETERS[target].to_knob(preset.values[target]) > 0.9
    return -first_amount(target) if is_at_top and not SOURCES[source].is_bipolar else first_amount(target)


def amount_to_slider(target: str, amount: float) -> float:
    """Return a position from −1 to 1."""
    power = _SLIDER_POWERS.get(TARGETS[target].unit, 2)
    return math.copysign((abs(amount) / TARGETS[target].most_amount) ** (1 / power), amount)


def amount_from_slider(target: str, position: float, is_fine: bool) -> float:
    """Unless it `is_fine`, an amount of pitch above a semitone is whole."""
    unit = TARGETS[target].unit
    size = min(1.0, abs(position)) ** _SLIDER_POWERS.get(unit, 2) * TARGETS[target].most_amount
    is_whole = unit == "st" and size > 1 and not is_fine
    return math.copysign(round(size, 0 if is_whole else 3), position) + 0.0  # adding zero turns −0.0 into 0.0


def describe_amount(route: Route) -> str:
    unit = TARGETS[route.target].unit
    size = abs(route.amount)
    if unit in ("%", "side"):
        text = f"{100 * size:.0f} %"
    elif unit == "°":
        text = f"{size:.0f}°"
    elif unit == "s" and size < 1:
        text = f"{1000 * size:.0f} ms"
    else:
        text = f"{signed(size, 2 if size < 10 else 0)} {unit}"
    if size == 0:
        return text
    return f"{'+' if route.amount > 0 else '−'}{text}"
