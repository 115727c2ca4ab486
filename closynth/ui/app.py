"""All that the window adds to the studio, apart from where it is drawn."""

import math
import time
from functools import partial

from pygame import FRect

from closynth.app.studio import Studio
from closynth.live.protocol import Stage
from closynth.ui.export_actions import ExportActions
from closynth.ui.file_actions import FileActions
from closynth.ui.file_menu import file_menu
from closynth.ui.import_actions import ImportActions
from closynth.ui.instrument_actions import InstrumentActions
from closynth.ui.kit.overlay import Overlays
from closynth.ui.kit.popup import Popup
from closynth.ui.model.browsing import Browsing
from closynth.ui.model.first_steps import FirstSteps
from closynth.ui.model.held_keys import HeldKeys
from closynth.ui.model.microphone import Microphone
from closynth.ui.model.notes import Notes
from closynth.ui.model.offer import Offer
from closynth.ui.model.recording import Recording
from closynth.ui.model.return_point import ReturnPoint
from closynth.ui.model.sound_check import SoundCheck
from closynth.ui.model.splits import describe_keys
from closynth.ui.model.tool_state import ToolState
from closynth.ui.panels import menus
from closynth.ui.panels.browser import Browser, far_end_chooser, song_sound_chooser
from closynth.ui.panels.check import CheckPanel
from closynth.ui.panels.microphone import MicrophonePanel
from closynth.ui.panels.progress import ProgressPanel
from closynth.ui.panels.recording import RecordingPanel
from closynth.ui.panels.setup import SetupPanel
from closynth.ui.panels.stage import StageView
from closynth.ui.set_actions import SetActions

_SAME_REQUEST_S = 0.3
"""One click on the close button comes as two events."""
_WARNING_HOLDS_S = 60.0


class App:
    def __init__(self, studio: Studio) -> None:
        self.studio = studio
        self.is_running = True
        self.overlays = Overlays()
        self.tools = ToolState(studio)
        self.keys = HeldKeys(studio.link.send)
        self.browsing = Browsing(studio.catalogue, studio.setup)
        self.recording = Recording(studio, self.keys)
        self.sound_check = SoundCheck(studio.link, studio.jobs, studio.notices)
        self.instruments = InstrumentActions(studio.maker, self.overlays)
        self.notes = Notes(studio, self.keys)
        self.microphone = Microphone(studio.jobs, studio.notices, self.instruments.take_from_microphone)
        self.imports = ImportActions(studio, self.tools, self.overlays)
        self.exports = ExportActions(studio, self.overlays)
        self.files = FileActions(studio, self.imports, self.recording, self.instruments, self.overlays)
        self.sets = SetActions(studio, self.keys, self.overlays, self.show_browser)
        self.first_steps = FirstSteps(studio)
        self.return_point = ReturnPoint(studio)
        self._stage = studio.link.state.stage
        self._warned_at_s = -math.inf
        studio.brush = self.tools.brush
        studio.storage.order = self.browsing.order
        studio.catalogue.read_presets()

    def tick(self) -> None:
        studio = self.studio
        studio.prepare_fitting()
        studio.audition.is_held = self.keys.is_holding
        studio.tick()
        stage = studio.link.state.stage
        if stage is Stage.PLAYING and self._stage is not stage:
            self.keys.strike_again()
        self._stage = stage
        self.recording.tick(studio.meters.clip_share, is_shown=isinstance(self.overlays.current, RecordingPanel))
        self.microphone.tick(is_shown=isinstance(self.overlays.current, MicrophonePanel))
        self.instruments.tick()
        self.sound_check.tick(is_shown=isinstance(self.overlays.current, CheckPanel))
        self.first_steps.tick()
        self.return_point.tick()

    @property
    def offer(self) -> Offer | None:
        return self.imports.offer or self._offer_for_dropouts()

    def _offer_for_dropouts(self) -> Offer | None:
        link = self.studio.link
        offer = partial(Offer, "The sound drops out.", decline=link.decline_offer, is_warning=True)
        if frames := link.buffer_offer:
            hint = f"A buffer of {frames} samples is safer from dropouts, and answers a little later."
            return offer("Use a larger buffer", hint, partial(self.studio.setup.change_sound, buffer_frames=frames))
        return offer("What to do…", link.dropout_advice, self.show_setup) if link.dropout_advice else None

    def panic(self) -> None:
        self.recording.stop()
        self.notes.stop()
        self.studio.transport.stop_song()
        self.keys.panic()

    def quit(self) -> None:
        """An edit that cannot be written is not given up without a word."""
        unkept = self.studio.unkept_edits()
        self.return_point.keep()
        since_warning_s = time.monotonic() - self._warned_at_s
        if not unkept or _SAME_REQUEST_S < since_warning_s < _WARNING_HOLDS_S:
            self.is_running = False
            for overlay in self.overlays.open:
                if isinstance(overlay, ProgressPanel):
                    overlay.close()
        else:
            self._warned_at_s = time.monotonic()
            self.studio.notices.complain(f"Quit again to lose your edit, or save it elsewhere. {unkept[0]}")

    def save(self) -> None:
        """While a set is open, that is what there is to save."""
        if self.studio.gig.set_list:
            self.sets.save()
        else:
            self.files.save()

    def show_file_menu(self, anchor: FRect) -> None:
        items = file_menu(self.studio, self.files, self.exports, self.sets, self.show_microphone, self.quit)
        self.overlays.show(Popup(anchor, items, 250))

    def show_browser(self) -> None:
        gig = self.studio.gig
        title = "Presets"
        if gig.set_list:
            keys = gig.parts[gig.part_index].keys
            title = f"A preset for part {gig.part_index + 1}  ·  {describe_keys(keys)}"
            self.keys.reach(*keys)
        self.overlays.show(Browser(self.studio, self.browsing, title))

    def search_presets(self) -> None:
        self.show_browser()
        if isinstance(browser := self.overlays.current, Browser):
            browser.focus(browser.search)

    def choose_far_end(self) -> None:
        self.overlays.show(far_end_chooser(self.studio))

    def choose_song_sound(self) -> None:
        self.overlays.show(song_sound_chooser(self.studio))

    def step_scene(self, by: int) -> None:
        if self.studio.gig.set_list:
            self.studio.gig.step(by)
        else:
            self.studio.notices.say("Scenes belong to a set. Click Split or layer to start one.")

    def show_stage(self) -> None:
        self.overlays.show(StageView(self.studio, self.keys, self.panic, self._offer_for_dropouts))

    def toggle_stage(self) -> None:
        if isinstance(overlay := self.overlays.current, StageView):
            overlay.close()
        else:
            self.show_stage()

    def show_microphone(self) -> None:
        self.overlays.show(MicrophonePanel(self.microphone, self.studio.editor))
        self.microphone.open()
        self.studio.maker.prepare()

    def select_next(self, by: int) -> None:
        """Select the next note of an instrument, or else the next frame."""
        editor = self.studio.editor
        if editor.preset.instrument:
            self.notes.select_next(by)
        else:
            editor.select_frame(editor.frame_index + by)

    def delete_selected(self) -> None:
        editor = self.studio.editor
        if editor.preset.instrument:
            self.notes.remove()
        else:
            editor.delete_frame()

    def show_setup(self) -> None:
        self.overlays.show(SetupPanel(self.studio, self.files.ask_for_tuning, self.show_sound_check))

    def show_sound_check(self) -> None:
        self.overlays.show(CheckPanel(self.sound_check))

    def show_shapes(self) -> None:
        self.overlays.show(menus.shape_menu(self.tools))

    def show_methods(self) -> None:
        self.overlays.show(menus.compare_menu(self.tools))
