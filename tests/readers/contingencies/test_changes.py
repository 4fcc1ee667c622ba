import pytest

from pmu_cp import read_grid
from pmu_cp.readers.contingencies import read_contingencies
from tests.readers.contingencies.support import FILES, RING, VALLEY, read
from tests.readers.support import refused
from tests.support.data import matpower_case

CONTAB = FILES / "contab_ring.m"


def table(*rows):
    return "chgtab = [\n" + ";\n".join(f"1 0 {row}" for row in rows) + "\n];"


def test_rows_count_those_out_of_service_and_a_label_is_one_event():
    assert read(CONTAB, RING) == (
        {"1": [], "2": ["1-2"], "3": [], "7": ["2-3", "2-1#2"], "8": []},
        "",
    )


@pytest.mark.parametrize(
    ("row", "lost"),
    [
        ("3, 6, 11, 1, 0", ["3-4"]),
        ("CT_TBRCH (2 + 4) BR_STATUS CT_REL 0", ["3-4"]),
        ("CT_TBRCH 6 ...\n BR_STATUS CT_ADD -1", ["3-4"]),
        ("CT_TBRCH 0 BR_STATUS CT_REP 0", ["1-2", "2-3", "2-1#2", "3-4", "4-2"]),
        ("CT_TAREABRCH 2 BR_STATUS CT_REP 0", ["3-4", "4-2"]),
        ("CT_TBUS 3 BUS_TYPE CT_REP NONE", [3]),
        ("CT_TBRCH 6 BR_STATUS CT_REP 1", []),
        ("CT_TBRCH 6 RATE_A CT_REL 1.2", []),
        ("CT_TBUS 2 PD CT_REL 1.1", []),
        ("CT_TAREALOAD 1 CT_LOAD_ALL_P CT_REP 30", []),
        ("CT_TGENCOST 1 CT_MODCOST_F CT_REL 2", []),
    ],
)
def test_a_change_loses_what_it_switches_off(listed, row, lost):
    assert listed(table(row), "a.m", RING) == ({"1": lost}, "")


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("CT_TBRCH 1 BR_STATUS CT_REP 1", "into service"),
        ("CT_TGEN 2 GEN_STATUS CT_REP 1", "into service"),
        ("CT_TBUS 2 PD CT_ADD 5", "zero-injection"),
        ("CT_TBRCH 2 T_BUS CT_REP 3", "not understood"),
        ("11 2 BR_STATUS CT_REP 0", "not understood"),
    ],
)
def test_a_change_that_cannot_be_applied_is_warned_of(listed, row, reason):
    events, warnings = listed(table("3 6 11 1 0", row), "a.m", RING)
    assert events == {"1": ["3-4"]}
    assert reason in warnings
    assert f"{row}' (line 3)" in warnings


def test_a_table_may_be_built_in_steps(listed):
    text = "function t = f\nk = 6;\nt = [1 0 3 k 11 1 0];\nt = [t; 2 0 3 k+1 11 1 0];\nend"
    assert listed(text, "a.txt", RING) == ({"1": ["3-4"], "2": ["4-2"]}, "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("3 8 11 1 0", "2 3 8 1 0"), r"branch row 8 \(line 2\), generator row 3 \(line 3\)"),
        (table("3 6 11 1 0", "3 6 11 1"), "line 3: a change has 7 numbers"),
        (table("3 rand(1) 11 1 0"), "line 2: .* runs no MATLAB code"),
        (table("3 6 11 1 0") + "\nchgtab(1, 4) = 2;", "line 4: .* runs no MATLAB code"),
        ("x = 1;", "no table 'chgtab'"),
        (RING.read_text(), "not part of a plain change table"),
    ],
)
def test_a_broken_table_is_refused(listed, text, message):
    with refused(message):
        listed(text, "a.m", RING)


@pytest.mark.parametrize("source", [None, VALLEY, matpower_case("case9")])
def test_rows_need_the_case_that_the_grid_came_from(source):
    with refused("names branches by their rows"):
        read_contingencies(CONTAB, read_grid(RING), grid_file=source)


def test_matpowers_own_table():
    events, warnings = read(matpower_case("contab_ACTIVSg500"), matpower_case("case_ACTIVSg500"))
    assert (len(events), warnings) == (681, "")
    assert len({line for lost in events.values() for line in lost}) == 591
