#!/usr/bin/env python3
"""Run CloSynth from this folder, in an environment of its own that is made on first use.

python3 run.py            open the instrument
python3 run.py WORDS...   the same as `closynth WORDS...`
python3 run.py test       run the tests; further words go to pytest
"""

# Old Pythons must be able to read this file, to be told that they are too old.
import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent


def place_for_environment() -> Path:
    """Return a folder in this one or, if this one is read-only, in the user's cache."""
    if os.access(ROOT, os.W_OK):
        return ROOT / ".venv"
    cache = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(cache) / "closynth" / hashlib.sha256(os.fsencode(ROOT)).hexdigest()[:12]


ENVIRONMENT = place_for_environment()
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def succeeds(*command: object) -> bool:
    try:
        # Standard output is left to CloSynth, for --json.
        return subprocess.call([str(word) for word in command], stdout=sys.stderr) == 0
    except OSError:
        return False


def prepare(extra: str) -> None:
    """Install the project, with an extra if one is named, unless that was done for this pyproject.toml."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / ("installed-" + (extra or "plain"))
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting CloSynth up in", ENVIRONMENT, "(once; it takes a minute or two)", file=sys.stderr, flush=True)
    has_pip = PYTHON.exists() and succeeds(PYTHON, "-c", "import pip")
    if not has_pip and not succeeds(sys.executable, "-m", "venv", "--clear", ENVIRONMENT):
        sys.exit("The environment could not be made. On Debian or Ubuntu, install python3-venv and try again.")
    target = str(ROOT) + ("[" + extra + "]" if extra else "")
    if not succeeds(PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "--prefer-binary", "-e", target):
        sys.exit("The libraries could not be installed. Check the network connection and try again.")
    for done in {stamp, ENVIRONMENT / "installed-plain"}:
        done.write_text(wanted)


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("CloSynth needs Python 3.11 or newer, and this is " + sys.version.split()[0] + ".")
    words = sys.argv[1:]
    if words[:1] == ["test"]:
        prepare("test")
        os.chdir(ROOT)
        workers = str(min(4, os.cpu_count() or 1))
        command = [str(PYTHON), "-m", "pytest", "-n", workers, "--dist", "worksteal", *words[1:]]
    else:
        prepare("")
        command = [str(PYTHON), "-P", "-m", "closynth", *words]
    if os.name == "nt":  # there exec would hand the prompt back at once
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
