"""A real JACK server, X server and CloSynth process, for tests and benchmarks."""

import ctypes.util
import os
import subprocess
import sys
import tempfile
import time
from collections import deque
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache
from pathlib import Path

import numpy as np
import psutil

ROOT = Path(__file__).resolve().parents[2]
CORPUS = Path(os.environ.get("CLOSYNTH_CORPUS", ROOT.parent / "shared" / "corpus"))
RATE_HZ = 48_000
SETTLING_S = 0.2
COMMAND = [sys.executable, "-m", "closynth"]


def has_portaudio():
    return ctypes.util.find_library("portaudio") is not None


def wait_for(condition, what, patience_s=90, every_s=0.02):
    """Return the condition's first true value. The patience only ends a hang; it measures nothing."""
    end_s = time.monotonic() + patience_s
    while not (value := condition()):
        if time.monotonic() > end_s:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(every_s)
    return value


def has_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def count_breaks(sine, hz):
    """An unbroken sine's every sample follows from the two before it. Misses within 5 ms are one break."""
    sine = sine.astype(float)
    miss = np.abs(sine[2:] + sine[:-2] - 2 * np.cos(2 * np.pi * hz / RATE_HZ) * sine[1:-1])
    at = np.flatnonzero(miss > 1e-3 * np.abs(sine).max())
    return int(np.sum(np.diff(at, prepend=-RATE_HZ) > RATE_HZ // 200))


def closynth(*words, env=None, cwd=None):
    return subprocess.run(
        [*COMMAND, *map(str, words)],
        env=_variables(env) | {"PYTHONIOENCODING": "utf-8"},  # on Windows a pipe has the local code page
        cwd=cwd,
        capture_output=True,
        encoding="utf-8",
        timeout=180,
    )


def _variables(env):
    """Ours with `env` on top, where None removes one. The checkout stays on the path: run.py does not install it."""
    variables = {name: value for name, value in (os.environ | (env or {})).items() if value is not None}
    folders = [variables.get("PYTHONPATH"), str(ROOT)]
    return variables | {"PYTHONPATH": os.pathsep.join(filter(None, folders))}


@contextmanager
def joining_jack():
    """A client joins through a socket with its name, and not its server's. Two of one name at once get in the way."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    with Path(tempfile.gettempdir(), f"closynth-tests-{os.getuid()}-joining.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


class Process(AbstractContextManager):
    def __init__(self, command, env=None, **options):
        self._log_folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._log_path = Path(self._log_folder.name, "log")
        self._log = self._log_path.open("ab")
        self.popen = subprocess.Popen(
            command,
            env=_variables(env),
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=self._log,
            start_new_session=True,
            **options,
        )

    @property
    def log(self):
        """It is opened anew: a seek in the process's own handle would move the place where that writes."""
        return self._log_path.read_bytes().decode(errors="replace")

    def stop(self):
        self.popen.terminate()
        try:
            self.popen.wait(20)
        finally:
            self.popen.kill()

    def __exit__(self, *_):
        self.stop()
        if "PYTEST_CURRENT_TEST" in os.environ:  # shown if the test fails
            print(self.popen.args, self.popen.returncode, self.log[-3000:])
        self._log.close()
        self._log_folder.cleanup()


class Synthesizer(Process):
    """`closynth play`, from the moment that it sounds."""

    def __init__(self, *words, env=None, command=COMMAND):
        with joining_jack():
            super().__init__([*command, *map(str, words)], env)
            try:
                self._wait_until_ready()
            except BaseException:
                self.__exit__()
                raise

    def _wait_until_ready(self):
        # The first of a run may have to compile the engine.
        wait_for(lambda: "Sound:" in self.log or self.popen.poll() is not None, "the sound", 400, 0.005)
        assert "Sound:" in self.log, self.log

    @property
    def sound_process(self):
        for child in psutil.Process(self.popen.pid).children():
            with suppress(psutil.Error):
                if "spawn_main" in " ".join(child.cmdline()):
                    return child
        return None


@cache
def own_server_name():
    """JACK has room for eight servers, and one that died keeps its place until its name is used again."""
    import fcntl

    for number in range(8):
        lock = os.open(Path(tempfile.gettempdir(), f"closynth-tests-{os.getuid()}-{number}.lock"), os.O_CREAT)
        with suppress(BlockingIOError):
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)  # until this process ends
            return f"closynth-tests-{number}"
    raise RuntimeError("eight other processes have a JACK server")


class JackServer(Process):
    """A patient one lets a late client delay the period, by up to ten timeouts, and so loses no sound and no MIDI.

    A longer timeout would not do: the server waits as long for a client that has died.
    """

    def __init__(self, period_frames=256, name=None, is_patient=False):
        self.name = name or own_server_name()
        self.period_frames = period_frames
        driver = ["-d", "dummy", "-r", str(RATE_HZ), "-p", str(period_frames)]
        command = ["jackd", "-n", self.name, *(["--sync", "--timeout", "150"] if is_patient else []), *driver]
        # SIGPIPE stays ignored, as it is in Python: a client that has gone must not take the server with it.
        super().__init__(command, {"JACK_NO_AUDIO_RESERVATION": "1"}, restore_signals=False)
        wait_for(self._answers, "the JACK server", 60, 0.05)

    def client(self, name):
        import jack

        jack.set_error_function(lambda message: None)
        jack.set_info_function(lambda message: None)
        with joining_jack():
            return jack.Client(name, servername=self.name, no_start_server=True)

    def _answers(self):
        import jack

        assert self.popen.poll() is None, self.log
        with suppress(jack.JackError):
            self.client("knock").close()
            return True
        return False


class Keyboard(AbstractContextManager):
    """A JACK client that sends MIDI, each message once. `sent_at` holds the JACK frame of each."""

    def __init__(self, server, name="keyboard"):
        self._client = server.client(name)
        self._queue = deque()
        self.sent_at = []
        self.frame = 0
        """Where in a period it sends."""
        self._connected_periods = 0
        self.port = self._client.midi_outports.register("out")
        self._client.set_process_callback(self._process)
        self._client.activate()

    def _process(self, frames):
        self.port.clear_buffer()
        # A new connection carries nothing for a period or two.
        self._connected_periods = self._connected_periods + 1 if self.port.number_of_connections else 0
        while self._queue and self._connected_periods > 3:
            self.port.write_midi_event(self.frame, self._queue[0])
            self.sent_at.append(self._client.last_frame_time + self.frame)
            self._queue.popleft()

    def connect(self, name):
        self._client.connect(self.port, name)

    def send(self, *message):
        self._queue.append(message)

    def play(self, *messages):
        """Return once JACK has them."""
        self._queue.extend(messages)
        wait_for(lambda: not self._queue, "the keyboard's connection", every_s=0.005)

    def __exit__(self, *_):
        self._client.close()


class Microphone(AbstractContextManager):
    """A JACK client that records the left output of whatever plays."""

    def __init__(self, server, most_s=120):
        self._client = server.client("microphone")
        self._period = server.period_frames
        self._port = self._client.inports.register("in")
        periods = most_s * RATE_HZ // self._period
        self._sound = np.zeros((periods, self._period), np.float32)
        self.jack_frames = np.zeros(periods, np.int64)
        self.times_s = np.zeros(periods)
        self.periods = 0
        self._client.set_process_callback(self._process)
        self._client.activate()

    def _process(self, frames):
        at = self.periods % len(self._sound)
        self._sound[at] = self._port.get_array()
        self.jack_frames[at] = self._client.last_frame_time
        self.times_s[at] = time.perf_counter()
        self.periods += 1

    def connect(self):
        self._client.connect(self._client.get_ports("PortAudio", is_audio=True, is_output=True)[0], self._port)
        return self

    @property
    def sound(self):
        return self._sound[: self.periods].ravel()

    def record(self, seconds):
        first = self.periods
        last = first + round(seconds * RATE_HZ / self._period)
        wait_for(lambda: self.periods >= last, "the recording")
        return self._sound.take(range(first, last), axis=0, mode="wrap").ravel()

    def take(self):
        """Return a quarter of a second, from when all that was sent before must sound. It goes by JACK's own time."""
        self.record(SETTLING_S)
        return self.record(0.25)

    def take_after(self, has_begun, what):
        """For a change that passes through the window's process, which has no deadline. There is still one take."""
        wait_for(lambda: has_begun(self.record(0.1)), what, 60, 0)
        return self.take()

    def __exit__(self, *_):
        self._client.close()


class Screen(Process):
    def __init__(self, size="1280x840"):  # a window of 1280 × 800, and its title bar
        super().__init__(["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp", "-noreset"])
        number = wait_for(lambda: [line for line in self.log.splitlines() if line.isdigit()], "Xvfb", 20)[0]
        self.env = {"DISPLAY": f":{number}", "SDL_VIDEODRIVER": None, "WAYLAND_DISPLAY": None}
        self.env["SDL_VIDEO_X11_WMCLASS"] = None  # importing pygame sets it to the name of this program

    def xdotool(self, *words):
        environment = os.environ | {"DISPLAY": self.env["DISPLAY"]}
        return subprocess.check_output(["xdotool", *map(str, words)], env=environment, text=True, timeout=60)

    def focus_window(self):
        window = self.xdotool("search", "--sync", "--onlyvisible", "--class", "closynth").split()[0]
        self.xdotool("windowmove", window, 0, 0, "windowfocus", "--sync", window)
        return window
