import sys
from dataclasses import replace

import pytest


def test_a_result_shows_its_summary_and_a_picture(ieee14):
    pytest.importorskip("matplotlib", reason="needs the plots extra")
    html = ieee14._repr_html_()
    assert all(part in html for part in ("Proven optimal", "2, 6, 9", "data:image/png"))


def test_the_summary_needs_no_extra_and_escapes_names(awkward, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    html = awkward._repr_html_()
    assert "&lt;img src=x" in html
    assert "<img" not in html
    assert ".[plots]" in html


def test_the_summary_survives_a_missing_grid_file(ieee14, tmp_path):
    moved = replace(ieee14, scenario={**ieee14.scenario, "grid": str(tmp_path / "gone.m")})
    html = moved._repr_html_()
    assert "2, 6, 9" in html
    assert "<img" not in html
