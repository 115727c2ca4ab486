"""What is being heard, as the views draw it."""

from functools import lru_cache

from closynth.app.studio import Studio
from closynth.engine.activity import VoiceNow
from closynth.patch import focus_edits, readings, zone_readings
from closynth.patch.focus_edits import Focus
from closynth.patch.instrument import Instrument, Zone
from closynth.patch.preset import Frame, Preset
from closynth.patch.resting import USUAL_KEY
from closynth.patch.route_readings import routes_to, value_with_macros

# Every view asks for these, at every refresh.
_frame_at = lru_cache(maxsize=16)(readings.frame_at)
_zone_frame = lru_cache(maxsize=16)(zone_readings.zone_frame)
_morphed = lru_cache(maxsize=16)(zone_readings.morphed)
_as_played = lru_cache(maxsize=2)(focus_edits.as_played)


def _place_of_key(studio: Studio, key: int) -> tuple[int, float]:
    preset = studio.editor.preset
    dynamic = studio.played.velocities.get(key, 127) / 127 + value_with_macros(preset, "instrument.dynamics")
    return key + round(preset.values["voice.transpose"]), min(1.0, max(0.0, dynamic))


def struck_places(studio: Studio) -> list[tuple[int, float]]:
    """Return the key and the dynamic at which each key that is down plays an instrument."""
    return [_place_of_key(studio, key) for key in sorted(studio.meters.keys_down)]


def heard_zones(studio: Studio) -> dict[Zone, float]:
    """Return the recorded notes that the keys play, each with its largest weight."""
    heard: dict[Zone, float] = {}
    if instrument := studio.editor.preset.instrument:
        for place in struck_places(studio):
            for zone, weight in zone_readings.zone_weights(instrument, *place).items():
                heard[zone] = max(weight, heard.get(zone, 0.0))
    return heard


def shown_zone(studio: Studio) -> Zone | None:
    """Return the recorded note that is heard most in the last key's sound, or the one that was selected since."""
    instrument = studio.editor.preset.instrument
    key = studio.played.newest_key
    if instrument is None or key is None:
        return studio.editor.zone
    return _lead_zone(instrument, *_place_of_key(studio, key))


@lru_cache(maxsize=16)
def _lead_zone(instrument: Instrument, key: int, dynamic: float) -> Zone:
    weights = zone_readings.zone_weights(instrument, key, dynamic)
    return max(weights, key=weights.__getitem__)


def paintable_frame(studio: Studio) -> Frame:
    """Return the selected frame, or of an instrument the shown note's real harmonics."""
    zone = shown_zone(studio)
    return _zone_frame(studio.editor.preset, zone) if zone else studio.editor.frame


def _timbre(studio: Studio) -> Frame:
    """Return what goes into the focus."""
    preset = studio.editor.preset
    zone = shown_zone(studio)
    near = paintable_frame(studio) if zone else shown_frame(studio)
    amount = value_with_macros(preset, "morph.amount")
    if preset.far_end is None or not amount:
        return near
    size = zone_readings.size_of(zone) if zone else near.size
    key = studio.played.newest_key or (zone.nearest_key if zone else USUAL_KEY)
    return _morphed(near, size, preset.far_end, amount, key)


def sounding_frame(studio: Studio) -> Frame | None:
    """Return the curve that the newest note has moved to, if there is such a note."""
    place = studio.meters.place
    if place is None or len(studio.heard.frames) == 1 or studio.heard.instrument:
        return None
    return _frame_at(studio.editor.preset, round(place, 4))


def shown_frame(studio: Studio) -> Frame:
    """Return the newest note's curve, or else the selected one."""
    return sounding_frame(studio) or studio.editor.frame


def sounding_focus(preset: Preset, newest: VoiceNow | None) -> Focus:
    """Return the newest note's focus, or else the one that a note would have."""
    if newest is None or not any(route.target in focus_edits.FOCUS_KEYS for route in preset.routes):
        return focus_edits.focus_with_macros(preset)
    amount, angle_degrees, laps = newest.focus
    return Focus(round(amount, 3), round(angle_degrees, 1), round(laps, 3))


def voice_frame(studio: Studio, voice: VoiceNow, age_s: float) -> tuple[Frame, float]:
    """Return what goes into one note's focus, and the share of its level that a recording has left."""
    preset = studio.editor.preset
    if preset.instrument:
        zone = _lead_zone(preset.instrument, *_place_of_key(studio, voice.key))
        near = zone_readings.zone_frame_at(preset, zone, age_s)
        size = zone_readings.size_of(zone)
        share = min(1.0, near.size / (_zone_frame(preset, zone).size or 1.0))
    else:
        share = 1.0
        near = _frame_at(studio.heard, round(voice.place, 3))
        size = near.size
    if preset.far_end is None or not voice.morph:
        return near, share
    morph = round(min(1.0, voice.morph), 2)
    return _morphed(near, size, preset.far_end, morph, voice.key), max(share, morph)


def played_frame(studio: Studio, newest: VoiceNow | None) -> Frame:
    """Return the harmonics after morph, focus and drive: what goes into the filter."""
    preset = studio.editor.preset
    if newest is None or not routes_to(preset, "drive.amount"):
        drive = value_with_macros(preset, "drive.amount")
    else:
        drive = round(newest.drive, 3)
    return _as_played(_timbre(studio), sounding_focus(preset, newest), drive)
