"""What differs between platforms: consoles, pipes, and permissions that `os.access` misses."""

import io
import os
import subprocess
import sys
from pathlib import Path

import pytest
from rich.console import Console

from pmu_cp import InputError, load_result
from pmu_cp.reports.terminal import console
from pmu_cp.system import files
from pmu_cp.system.files import require_writable, write_atomically
from tests.support.data import ROOT


def test_facts_are_styled_by_the_console_and_never_printed_as_codes(monkeypatch, capsys):
    written = []

    class Classic(Console):
        def _write_buffer(self):
            """Where rich hands segments to the Windows console's own calls."""
            if not self._buffer_index:
                written.extend(self._buffer)
                self._buffer.clear()

    screen = Classic(file=io.StringIO(), force_terminal=True, color_system="windows", width=40)
    monkeypatch.setattr(console, "console", lambda: screen)
    console.show_facts([("Grid", "ieee14"), ("Buses", "14")])
    assert capsys.readouterr().out == ""
    assert "".join(segment.text for segment in written) == "Grid   ieee14\nBuses  14\n"
    assert written[0].style.bold


def test_a_folder_is_writable_only_if_a_write_succeeds(tmp_path, monkeypatch):
    require_writable(tmp_path / "plan.json")
    assert list(tmp_path.iterdir()) == []

    def denied(*_, **__):
        raise PermissionError

    monkeypatch.setattr(Path, "touch", denied)
    with pytest.raises(InputError, match="read-only"):
        require_writable(tmp_path / "plan.json")


@pytest.fixture
def held(monkeypatch):
    """As on Windows, a method of Path is denied while another program holds the file."""
    monkeypatch.setattr(files, "_IS_WINDOWS", True)
    monkeypatch.setattr(files, "_PAUSES", (0, 0))

    def hold(method, times):
        real, denials = getattr(Path, method), iter(range(times))

        def denied(*arguments, **options):
            if next(denials, None) is not None:
                raise PermissionError(13, "Permission denied")
            return real(*arguments, **options)

        monkeypatch.setattr(Path, method, denied)

    return hold


def test_a_workbook_that_is_open_in_excel_is_refused_before_the_solve(tmp_path, held):
    (path := tmp_path / "plan.xlsx").write_text("old")
    held("open", times=3)
    with pytest.raises(InputError, match="Close any program that has it open"):
        require_writable(path)
    assert path.read_text() == "old"


def test_a_file_that_is_held_for_a_moment_is_replaced_all_the_same(tmp_path, held):
    (path := tmp_path / "plan.json").write_text("old")
    held("replace", times=2)
    write_atomically(path, "new")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("new", [path])


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_files_are_written_though_nobody_reads_the_output(tmp_path, flags):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "pmu_cp", "solve", "ieee14", "-o", tmp_path / "plan.json"]
    with open(writing, "wb") as pipe:
        run = subprocess.run([*command, *flags], stdout=pipe, stderr=subprocess.PIPE, cwd=ROOT)
    assert (run.returncode, run.stderr) == (0, b"")
    assert load_result(tmp_path / "plan.json").objective == 3
