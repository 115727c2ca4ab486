import os
import stat
from pathlib import Path

import pytest

from closynth.errors import CloSynthError
from closynth.formats.files import check_output, read_text, replacing


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old.txt").write_text("old")
    return tmp_path / "old.txt"


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_any_unicode_reads_with_a_byte_order_mark_or_without(old, encoding, mark):
    old.write_bytes(f"{mark}! Töne 一 🎹\n".encode(encoding))
    assert read_text(old, 99) == "! Töne 一 🎹\n"


@pytest.mark.parametrize("accident", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_failed_write_leaves_the_old_file_and_no_other(old, accident):
    with pytest.raises((KeyboardInterrupt, CloSynthError)), replacing(old) as scratch:
        scratch.write_text("half")
        raise accident
    assert contents(old.parent) == {"old.txt": "old"}


def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_replaced(old, monkeypatch):
    refusals = [PermissionError(13, "Access is denied")] * 2

    def replace_as_windows_does(path, target):
        if refusals:
            raise refusals.pop()
        os.replace(path, target)  # noqa: PTH105  # Path.replace is this very function now

    monkeypatch.setattr(Path, "replace", replace_as_windows_does)
    with replacing(old) as scratch:
        scratch.write_text("new")
    assert contents(old.parent) == {"old.txt": "new"}


def test_a_read_only_file_that_windows_will_not_replace_is_left_alone(old, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    def unlink_as_windows_does(path):
        (os.unlink if path.stat().st_mode & stat.S_IWRITE else refuse)(path)

    old.chmod(stat.S_IREAD)
    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr(Path, "unlink", unlink_as_windows_does)
    with pytest.raises(CloSynthError, match="access is denied"), replacing(old) as scratch:
        scratch.write_text("new")
    assert contents(old.parent) == {"old.txt": "old"}


def test_a_name_that_no_file_can_have_is_named(old):
    path = old.with_name("a\0b.json")
    with pytest.raises(CloSynthError, match="cannot be written"):
        check_output(path, False, old)
    with pytest.raises(CloSynthError, match="cannot be written"), replacing(path):
        pass
