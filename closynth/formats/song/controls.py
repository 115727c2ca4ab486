"""How a channel is set, and the messages that set another channel the same way."""

from dataclasses import dataclass, field

from closynth import midi
from closynth.formats.song.events import Message

CENTRE = 0x2000
"""Of a number of 14 bits."""
BEND_RANGE, FINE_TUNING, COARSE_TUNING, WHEEL_RANGE = 0, 1, 2, 5
"""Registered parameters."""
_NO_PARAMETER = 0x3FFF
_PARAMETERS_AT_REST = {BEND_RANGE: 2 << 7, FINE_TUNING: CENTRE, COARSE_TUNING: CENTRE, WHEEL_RANGE: 64}
_KEPT_BY_RESET = {midi.VOLUME: 100, midi.PAN: 64, midi.PORTAMENTO_TIME: 0, midi.TIMBRE: 64}
_AT_REST = {**_KEPT_BY_RESET, midi.EXPRESSION: 127, **dict.fromkeys((1, 2, *range(midi.PEDAL, midi.PEDAL + 5)), 0)}
"""The controllers that are heard: also the wheel, the breath and five pedals."""
_SELECTORS = (midi.NRPN_FINE, midi.NRPN, midi.RPN_FINE, midi.RPN)


def is_heard(kind: int, control: int) -> bool:
    """Whether a message that is no note changes how notes sound."""
    if kind == midi.CONTROL:
        is_setting = control in _AT_REST or control == midi.RESET or control >= midi.MONO_ON
        return is_setting or control in (midi.DATA, midi.DATA_FINE, *_SELECTORS)
    return kind in (midi.PRESSURE, midi.BEND)


@dataclass
class Controls:
    """What is in neither dictionary has never been set."""

    controllers: dict[int, int] = field(default_factory=dict)
    parameters: dict[int, int] = field(default_factory=dict)
    selected: int = _NO_PARAMETER
    bend: int = CENTRE
    pressure: int = 0
    is_mono: bool = False

    def controller(self, control: int) -> int:
        return self.controllers.get(control, _AT_REST[control])

    def parameter(self, number: int) -> int:
        return self.parameters.get(number, _PARAMETERS_AT_REST[number])

    def copy(self) -> "Controls":
        return Controls(
            dict(self.controllers), dict(self.parameters), self.selected, self.bend, self.pressure, self.is_mono
        )

    def take(self, kind: int, first: int, second: int) -> None:
        if kind == midi.BEND:
            self.bend = second << 7 | first
        elif kind == midi.PRESSURE:
            self.pressure = first
        elif kind == midi.CONTROL:
            self._take_controller(first, second)

    def _take_controller(self, control: int, value: int) -> None:
        if control in _AT_REST:
            self.controllers[control] = value
        elif control == midi.RPN:
            self.selected = value << 7 | self.selected & 127
        elif control == midi.RPN_FINE:
            self.selected = self.selected & ~127 | value
        elif control in (midi.NRPN, midi.NRPN_FINE):
            self.selected = _NO_PARAMETER
        elif control == midi.DATA and self.selected in _PARAMETERS_AT_REST:
            self.parameters[self.selected] = value << 7
        elif control == midi.DATA_FINE and self.selected in _PARAMETERS_AT_REST:
            self.parameters[self.selected] = self.parameter(self.selected) & ~127 | value
        elif control >= midi.MONO_ON:
            self.is_mono = control == midi.MONO_ON
        elif control == midi.RESET:
            self.controllers = {each: held for each, held in self.controllers.items() if each in _KEPT_BY_RESET}
            self.selected = _NO_PARAMETER
            self.bend = CENTRE
            self.pressure = 0

    def become(self, wanted: "Controls") -> list[Message]:
        """Return the fewest messages that do it, and take them."""
        settings = [
            (control, wanted.controller(control))
            for control in _AT_REST
            if wanted.controller(control) != self.controller(control)
        ]
        if wanted.is_mono != self.is_mono:
            settings.append((midi.MONO_ON, 1) if wanted.is_mono else (midi.MONO_ON + 1, 0))
        selected = self.selected
        for number in _PARAMETERS_AT_REST:
            is_newly_stated = number in wanted.parameters and number not in self.parameters
            if is_newly_stated or wanted.parameter(number) != self.parameter(number):
                coarse, fine = divmod(wanted.parameter(number), 128)
                settings += [(midi.RPN, 0), (midi.RPN_FINE, number), (midi.DATA, coarse), (midi.DATA_FINE, fine)]
                selected = number
        if selected != wanted.selected:
            settings += [(midi.RPN, wanted.selected >> 7), (midi.RPN_FINE, wanted.selected & 127)]
        messages = [(midi.CONTROL, control, value) for control, value in settings]
        if wanted.bend != self.bend:
            messages.append((midi.BEND, wanted.bend & 127, wanted.bend >> 7))
        if wanted.pressure != self.pressure:
            messages.append((midi.PRESSURE, wanted.pressure, 0))
        for message in messages:
            self.take(*message)
        return messages
