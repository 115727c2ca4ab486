"""The process that looks for devices, with stand-ins for the libraries that it asks."""

import os
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest

from closynth.errors import CloSynthError
from closynth.live.devices import listing
from tests.support.rig import ROOT, has_gone, wait_for

_KILLED_WHILE_LOOKING = """
import os, psutil
from closynth.live.devices.listing import list_afresh

def kill_the_parent():
    print(os.getpid(), flush=True)
    psutil.Process().parent().kill()

if __name__ == "__main__":
    list_afresh(kill_the_parent)
"""


def test_another_process_answers():
    assert listing.list_afresh(os.getpid) != os.getpid()


@pytest.mark.parametrize(
    ("library", "patience_s"), [(partial(os._exit, 1), 60), (partial(time.sleep, 600), 0)], ids=["crash", "hang"]
)
def test_a_library_that_crashes_or_hangs_gives_an_error(library, patience_s, monkeypatch):
    monkeypatch.setattr(listing, "_LONGEST_LOOK_S", patience_s)
    with pytest.raises(CloSynthError, match="cannot be listed"):
        listing.list_afresh(library)


@pytest.mark.skipif(sys.platform == "win32", reason="a launcher stands between the two processes")
def test_it_does_not_outlive_a_window_that_dies_meanwhile(tmp_path):
    (script := tmp_path / "window.py").write_text(_KILLED_WHILE_LOOKING)
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, env=environment) as window:
        pid = int(window.stdout.readline())
    try:
        wait_for(lambda: has_gone(pid), "its end", 20)
    finally:
        if not has_gone(pid):
            psutil.Process(pid).kill()
