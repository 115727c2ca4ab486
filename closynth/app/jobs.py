"""Slow work, off the studio's own thread."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

from closynth.app.notices import Notices
from closynth.progress import Progress

Result = TypeVar("Result")


class CancelledError(Exception):
    pass


@dataclass(eq=False, kw_only=True)
class LongWork:
    """How far some work is. Once it is marked as over, it ends when it next reports."""

    share: float = 0.0
    is_over: bool = False

    def attempt(self, work: Callable[[Progress], Result]) -> Result | Exception:
        try:
            self._report(0.0)
            return work(self._report)
        except Exception as error:
            return error

    def _report(self, share: float) -> None:
        if self.is_over:
            raise CancelledError
        self.share = share


@dataclass(frozen=True)
class _Job:
    title: str
    future: Future[Any]
    done: Callable[[Any], object]


class Jobs:
    """Runs work in the order given, and hands each result back on the thread that calls `deliver`."""

    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._worker = ThreadPoolExecutor(1, "closynth job")
        self._jobs: deque[_Job] = deque()

    @property
    def title(self) -> str:
        """What the player is waiting for, if anything."""
        return next((job.title for job in self._jobs if job.title), "")

    def start(self, title: str, work: Callable[[], Result], done: Callable[[Result], object] = lambda _: None) -> None:
        self._jobs.append(_Job(title, self._worker.submit(work), done))

    def deliver(self, wait: bool = False) -> None:
        while self._jobs and (wait or self._jobs[0].future.done()):
            job = self._jobs.popleft()
            with self._notices.reporting():
                job.done(job.future.result())
