"""Work that may take minutes, behind a panel that can cancel it."""

from collections.abc import Callable
from typing import TypeVar

from closynth.app.jobs import CancelledError, LongWork
from closynth.app.studio import Studio
from closynth.progress import Progress
from closynth.ui.kit.overlay import Overlays
from closynth.ui.panels.progress import ProgressPanel

Result = TypeVar("Result")


class _JobPanel(ProgressPanel):
    stays_beneath = True  # it is the only way to cancel


class LongJobs:
    """They share the thread that makes instruments, so that saving and browsing need not wait for them."""

    def __init__(self, studio: Studio, overlays: Overlays) -> None:
        self._jobs = studio.maker.jobs
        self._notices = studio.notices
        self._overlays = overlays

    def start(
        self, title: str, doing: str, work: Callable[[Progress], Result], done: Callable[[Result], object]
    ) -> None:
        job = LongWork()

        def cancel() -> None:
            if not job.is_over:
                job.is_over = True
                self._notices.say(f"{title} was cancelled, and nothing has changed.")

        def finish(result: Result | Exception) -> None:
            job.is_over = True
            panel.close()
            if not isinstance(result, Exception):
                done(result)
            elif not isinstance(result, CancelledError):
                raise result

        panel = _JobPanel(title, lambda: doing, lambda: job.share, cancel)
        self._overlays.show_over(panel)
        self._jobs.start("", lambda: job.attempt(work), finish)
