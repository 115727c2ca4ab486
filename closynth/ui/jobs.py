"""Slow work, off the window's thread."""

import traceback
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from closynth.errors import CloSynthError

Result = TypeVar("Result")


class Jobs:
    """Runs work in the order given, and hands each result back on the window's thread."""

    def __init__(self, complain: Callable[[str], None]) -> None:
        self._complain, self._last_fault = complain, ""
        self._worker = ThreadPoolExecutor(1, "closynth job")
        self._running: deque[tuple[str, Future[Any], Callable[[Any], object]]] = deque()

    @property
    def title(self) -> str:
        """What the player is waiting for, if anything."""
        return next((title for title, _, _ in self._running if title), "")

    def start(self, title: str, work: Callable[[], Result], done: Callable[[Result], object] = lambda _: None) -> None:
        self._running.append((title, self._worker.submit(work), done))

    def deliver(self, wait: bool = False) -> None:
        while self._running and (wait or self._running[0][1].done()):
            _, future, done = self._running.popleft()
            try:
                done(future.result())
            except Exception as error:
                self.report(error)

    def report(self, error: Exception) -> None:
        """A fault of ours must not cost the player an edit or a gig: it is shown, and all goes on."""
        if isinstance(error, CloSynthError):
            self._complain(str(error))
            return
        if repr(error) != self._last_fault:
            self._last_fault = repr(error)
            traceback.print_exception(error)
        self._complain(f"That did not work: {error!r}")
