"""The settings while CloSynth runs: each change takes effect at once, and is remembered."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from closynth.app.jobs import Jobs
from closynth.app.notices import Notices
from closynth.app.writer import Writer
from closynth.formats.kinds import true_suffix
from closynth.formats.scala import read_key_map, read_scale
from closynth.formats.settings_file import load_settings, save_changes, set_settings_aside
from closynth.live.link import SoundLink
from closynth.live.protocol import SoundSettings, Stage
from closynth.patch.keyboard import Keyboard
from closynth.patch.user_settings import Settings


@dataclass(frozen=True)
class Launch:
    """The stored settings, and the options that override them for one launch. Options are never saved."""

    stored: Settings
    keyboard: Keyboard | None = None
    is_xy: bool = False


@dataclass(frozen=True)
class _Trial:
    sound: SoundSettings
    fields: dict[str, Any]


class Setup:
    """`settings` are those in force, with the launch's options."""

    def __init__(self, link: SoundLink, launch: Launch, jobs: Jobs, writer: Writer, notices: Notices) -> None:
        self._link = link
        self._jobs = jobs
        self._writer = writer
        self._notices = notices
        self._stored = launch.stored
        self._written = launch.stored
        """Belongs to the writer's thread."""
        self._trial: _Trial | None = None
        self.settings = replace(launch.stored, keyboard=launch.keyboard or launch.stored.keyboard)
        self.is_xy = launch.is_xy
        self.damage = load_settings()[1]
        """Why the file did not read at launch. It is then left alone, and changes hold for this launch only."""
        link.set_keyboard(self.settings.keyboard)
        if not link.settings.midi_ports:  # inputs that the launch names are wanted
            link.ignore_midi(self.settings.ignored_midi)

    def change(self, edit: Callable[[Settings], Settings]) -> None:
        self.settings = edit(self.settings)
        self._stored = edit(self._stored)
        self._link.set_keyboard(self.settings.keyboard)
        if not self.damage:
            self._writer.write(self, "The change of settings", partial(self._write, self._stored))

    def _write(self, stored: Settings) -> None:
        save_changes(self._written, stored)
        self._written = stored

    def change_fields(self, **fields: Any) -> None:
        if any(getattr(self.settings, name) != value for name, value in fields.items()):
            self.change(lambda settings: replace(settings, **fields))

    def start_new_file(self) -> None:
        """Keep the damaged file under another name, and remember the settings again."""
        kept = set_settings_aside()
        self.damage = None
        self.change(lambda settings: settings)
        self._notices.say(f"Settings are remembered again. The old file is kept as {kept}")

    def switch_midi_input(self, port_id: str, is_on: bool) -> None:
        others = [each for each in self.settings.ignored_midi if each != port_id]
        self.change_fields(ignored_midi=tuple(others if is_on else [*others, port_id]))
        self._link.ignore_midi(self.settings.ignored_midi)

    def change_keyboard(self, **fields: Any) -> None:
        self.change(lambda settings: replace(settings, keyboard=replace(settings.keyboard, **fields)))

    def change_tuning(self, **fields: Any) -> None:
        def edit(settings: Settings) -> Settings:
            tuning = replace(settings.keyboard.tuning, **fields)
            return replace(settings, keyboard=replace(settings.keyboard, tuning=tuning))

        self.change(edit)

    def open_scala_file(self, path: Path) -> None:
        is_scale = true_suffix(path) == ".scl"
        read = read_scale if is_scale else read_key_map

        def take(value: object) -> None:
            self.change_tuning(**{"scale" if is_scale else "key_map": value})
            self._notices.say(f"Tuned to {path.stem}. Setup brings the usual tuning back.")

        self._jobs.start(f"Reading {path.name}", lambda: read(path), take)

    def change_sound(self, **fields: Any) -> None:
        """Try another device or buffer. It is remembered once it plays."""
        earlier = self._trial or _Trial(self._link.settings, {})
        wanted = replace(earlier.sound, **fields)
        if wanted != earlier.sound or self._link.state.problem:
            self._trial = _Trial(wanted, earlier.fields | fields)
            self._link.change(wanted)
        elif not self._trial:
            self.change(lambda settings: replace(settings, **fields))

    def tick(self) -> None:
        trial = self._trial
        if trial and not self._link.is_changing:
            self._trial = None
            if self._link.settings == trial.sound and self._link.state.stage is Stage.PLAYING:
                self.change(lambda settings: replace(settings, **trial.fields))
