"""Several files from one solve, and workbooks at Excel's limits."""

import io
import json

import pytest

from pmu_cp import FullObserve, solve
from pmu_cp.reports.files import workbook
from pmu_cp.reports.stored import stored_plan


def opened(result, **options):
    openpyxl = pytest.importorskip("openpyxl", reason="needs the excel extra")
    content = workbook.workbook_bytes(stored_plan(result), **options)
    return openpyxl.load_workbook(io.BytesIO(content))


@pytest.mark.parametrize(("error", "expected"), [(MemoryError(), 2), (KeyError("x"), 4)])
def test_an_output_that_fails_loses_no_other(pmucp, tmp_path, monkeypatch, error, expected):
    def fail(plan):
        assert {path.name for path in tmp_path.iterdir()} == {"a.json", "a.cert"}
        raise error

    monkeypatch.setattr(workbook, "workbook_bytes", fail)
    outputs = [part for kind in ("xlsx", "csv", "json") for part in ("-o", tmp_path / f"a.{kind}")]
    status, _, err = pmucp("solve", "ieee14", *outputs, "--certificate", tmp_path / "a.cert")
    assert status == expected
    assert {path.name for path in tmp_path.iterdir()} == {"a.json", "a.cert", "a.csv"}
    assert json.loads((tmp_path / "a.json").read_text())["objective"] == 3
    assert all(words in err for words in ("a.xlsx: ", "Written all the same", "pmucp report"))
    assert "Assertion" not in err


def test_a_table_with_more_rows_than_a_sheet_goes_on_in_the_next(ieee14):
    whole, split = opened(ieee14), opened(ieee14, most_rows=8)
    names = [name for name in split.sheetnames if name.startswith("Wiring")]
    assert names == ["Wiring", "Wiring (2)", "Wiring (3)"]
    headings, *rows = whole["Wiring"].values
    assert {next(split[name].values) for name in names} == {headings}
    assert [row for name in names for row in list(split[name].values)[1:]] == rows
    assert "12 rows" in dict(split["Summary"].values)["Wiring (2)"]


def test_the_same_result_gives_the_same_workbook(valley):
    plan = stored_plan(valley)
    assert workbook.workbook_bytes(plan) == workbook.workbook_bytes(plan)


def test_names_that_look_like_a_spreadsheets_markup_stay_text():
    names = ["<r><t>a</t></r>", "{=1+1}", "http://a", "x" * 40_000]
    book = opened(solve(FullObserve(grid={"lines": [[names[0], name] for name in names[1:]]})))
    *short, long = [row[0] for row in book["Required buses"].values][1:]
    assert short == names[:-1]
    assert long.endswith("(cut: a cell holds no more)")


def test_alternatives_that_ran_out_of_time_say_how_many_were_found():
    grid = {"lines": [[2 * pair, 2 * pair + 1] for pair in range(40)]}
    result = solve(FullObserve(grid=grid, solver={"time_limit": 0.3}), alternatives=10**6)
    (note,) = result.notes
    assert note.startswith("Time ran out")
    if result.status == "optimal":
        assert f"after {1 + len(result.alternatives):,} of the 1,000,000" in note
