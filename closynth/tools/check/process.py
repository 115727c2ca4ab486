"""A job of the sound check in a process of its own, where no other Python code can starve its audio callback."""

import multiprocessing
import os
import signal as signals
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, Self

from closynth.errors import CloSynthError
from closynth.live.devices.quiet import silence_libraries
from closynth.tools.check.plan import Route, Signal
from closynth.tools.check.results import Report

Tell = Callable[[Any], None]
_LAST_WORDS_S = 5.0


def check_job(tell: Tell, stop: threading.Event, route: Route, signal: Signal) -> Report | None:
    from closynth.tools.check.loopback import Session

    session = Session(route, signal, tell, stop)
    return session.measure() if signal.sine_s is None else session.count_losses()


def watch_job(tell: Tell, stop: threading.Event, route: Route, signal: Signal) -> None:
    from closynth.tools.check.loopback import Session

    Session(route, signal, tell, stop).watch()


class CheckProcess:
    """Runs a job like those above. `result` or `error` is set when `is_running` turns false."""

    def __init__(self, job: Callable[..., Any], *arguments: Any, title: str = "The sound check") -> None:
        self._title = title
        context = multiprocessing.get_context("spawn")
        far_orders, self._orders = context.Pipe(duplex=False)
        self._news, far_news = context.Pipe(duplex=False)
        self._process = context.Process(
            target=_run, args=(title, job, arguments, far_orders, far_news), name="closynth check", daemon=True
        )
        self._process.start()
        far_orders.close()
        far_news.close()
        self.is_running = True
        self.result: Any = None
        self.error: CloSynthError | None = None

    def news(self, wait_s: float = 0.0) -> list[Any]:
        """Return what the job has told since the last call."""
        told: list[Any] = []
        try:
            while self.is_running and self._news.poll(0.0 if told else wait_s):
                is_last, message = self._news.recv()
                if not is_last:
                    told.append(message)
                    continue
                if isinstance(message, CloSynthError):
                    self.error = message
                else:
                    self.result = message
                self._end()
        except (EOFError, OSError):
            if not self._orders.closed:  # a job that is slow to obey a stop ends itself
                self.error = CloSynthError(f"{self._title} stopped unexpectedly. Is the device still connected?")
            self._end()
        return told

    def stop(self) -> None:
        """Ask for a fade and an early end. The job sees the same when this process dies."""
        self._orders.close()

    def close(self, patience_s: float = 1.0) -> None:
        """Return once the devices are free."""
        self.stop()
        end_s = time.monotonic() + patience_s
        while self.is_running and time.monotonic() < end_s:
            self.news(0.02)
        if self.is_running:
            self._end()

    def _end(self) -> None:
        self.is_running = False
        self._process.kill()
        self._process.join()
        self._orders.close()
        self._news.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _run(title: str, job: Callable[..., Any], arguments: tuple[Any, ...], orders: Connection, news: Connection) -> None:
    signals.signal(signals.SIGINT, signals.SIG_IGN)  # Ctrl-C is for the parent, which then stops us
    silence_libraries()
    sys.setswitchinterval(0.0002)
    stop = threading.Event()
    signals.signal(signals.SIGTERM, lambda *_: stop.set())  # sent when the parent exits; the sound must still fade

    def wait_for_stop() -> None:
        with suppress(EOFError, OSError):
            while not stop.is_set() and not orders.poll(0.5):  # nothing is sent, so this waits for the pipe's end
                pass
        stop.set()
        time.sleep(_LAST_WORDS_S)
        os._exit(0)

    def tell(message: Any, is_last: bool = False) -> None:
        with suppress(OSError):  # the parent has gone, and the fade must still be played
            news.send((is_last, message))

    threading.Thread(target=wait_for_stop, daemon=True).start()
    try:
        tell(job(tell, stop, *arguments), is_last=True)
    except CloSynthError as error:
        tell(error, is_last=True)
    except Exception as error:
        traceback.print_exc()
        tell(CloSynthError(f"{title} did not work: {error!r}"), is_last=True)
    os._exit(0)  # the device libraries' own exit handlers can hang
