import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support import rig

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["SDL_VIDEODRIVER"] = "dummy"

EXAMPLES = int(os.environ.get("CLOSYNTH_EXAMPLES", 60))
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=EXAMPLES,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


NO_CORPUS = "the corpus of real files is not here; CLOSYNTH_CORPUS can name its folder"


def _wants_the_missing_corpus(report):
    return not rig.CORPUS.is_dir() and NO_CORPUS in str(report.longrepr)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI sets CLOSYNTH_NO_SKIPS, so that a missing tool cannot pass for a green run. It cannot install the corpus."""
    report = yield
    if report.skipped and os.environ.get("CLOSYNTH_NO_SKIPS") and not _wants_the_missing_corpus(report):
        report.outcome = "failed"
        report.longrepr = f"skipped, where every test must run: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Keeps every test away from the user's own presets and sound servers."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("CLOSYNTH_HOME", str(folder))
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "closynth-tests-none")
    monkeypatch.setenv("PIPEWIRE_REMOTE", "closynth-tests-none")
    monkeypatch.setenv("PULSE_SERVER", f"unix:{folder / 'none'}")
    return folder


@pytest.fixture
def corpus():
    if not rig.CORPUS.is_dir():
        pytest.skip(NO_CORPUS)
    return rig.CORPUS


def need(*programs):
    for program in programs:
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")


@pytest.fixture
def jack(monkeypatch):
    need("jackd")
    if not rig.has_portaudio():
        pytest.skip("PortAudio is not installed")
    # Long periods, because a busy test machine misses short ones.
    with rig.JackServer(period_frames=1024, is_patient=True) as server:
        monkeypatch.setenv("JACK_DEFAULT_SERVER", server.name)
        yield server


@pytest.fixture
def screen():
    need("Xvfb", "xdotool")
    with rig.Screen() as started:
        yield started


@pytest.fixture
def bare_machine(tmp_path_factory):
    """The environment of a process that finds no PortAudio, no MIDI, no sound device and no screen."""
    stubs: Path = tmp_path_factory.mktemp("stubs")
    (stubs / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    for name in ("rtmidi.py", "supriya_midi.py"):
        (stubs / name).write_text("raise ImportError('libasound.so.2: cannot open shared object file')")
    return {"PYTHONPATH": str(stubs), "SDL_AUDIODRIVER": "absent", "SDL_VIDEODRIVER": "absent"}
