import pytest

from pmu_cp.readers.contingencies import automatic
from tests.readers.contingencies.support import FILES, RING, TRANSFORMER
from tests.readers.support import refused, saved

TOWER = "branch 1-2, branch 1-2#B"
BANKS = "transformer 2/3/4/1, transformer 2/3/4/T2"


@pytest.mark.parametrize(
    ("rule", "names"),
    [
        ("SINGLE BRANCH IN AREA 1", f"{TOWER}, {BANKS}"),
        ("single line in area 1 in kvrange 100 300", f"{TOWER}, transformer 2/3/4/T2"),
        ("SINGLE BRANCH IN ZONE 2", "branch 3-8"),
        ("SINGLE BRANCH IN ZONE 2 3WLOWVOLTAGE", f"branch 3-8, {BANKS}"),
        ("SINGLE BRANCH IN KV 115", "branch 3-8"),
        ("SINGLE TIE FROM OWNER 1", "branch 2-5#2, branch 3-8, branch 1-10"),
        ("SINGLE TIE FROM AREA 1 KVRANGE 200 300", "branch 2-5#2, branch 1-10"),
        ("SINGLE TIE FROM ZONE 3 TO ZONE 2", "branch 6-8"),
        ("SINGLE BRANCH FROM BUS 4", "transformer 2/3/4/1"),
        ("SINGLE BUS IN ZONES 2 2", "bus 3, bus 4, bus 8"),
        ("SINGLE UNIT IN AREAS 1 2", "unit 1 at bus 1, unit 2 at bus 1, unit G at bus 5"),
        ("DOUBLE BRANCH IN ZONE 1", "branch 1-2 + branch 1-2#B"),
        ("PARALLEL BRANCH IN AREA 2", "branch 5-6 + branch 5-6#2"),
        ("SINGLE BRANCH IN ZONE 1\nSINGLE BRANCH IN BUSES 1 2", TOWER),
        ("SKIP\n2 TO 1 CKT B\n6 TO 7 CKT @1\nEND\nSINGLE BRANCH IN ZONE 1", "branch 1-2"),
        (
            "SINGLE BRANCH IN AREA 1\nSKIP\n2 TO 3 TO 4 CKT T2\nFROM BUS 1 TO BUS 2\n1 2 B\nEND",
            "transformer 2/3/4/1",
        ),
    ],
)
def test_a_rule_selects_its_elements(listed, rule, names):
    events, warnings = listed(rule)
    assert (", ".join(events), warnings) == (names, "")


def test_a_generated_event_loses_all_its_elements(listed):
    assert listed("SINGLE BRANCH FROM BUS 4")[0] == {"transformer 2/3/4/1": TRANSFORMER}
    pairs = list(listed("DOUBLE BRANCH IN AREA 2")[0].values())
    at_one_bus = list(listed("BUSDOUBLE BRANCH IN AREA 2")[0].values())
    assert len(pairs) == 6
    assert [pair for pair in pairs if pair not in at_one_bus] == [["10-5", "6-8"]]


@pytest.mark.parametrize(
    ("body", "buses"),
    [
        ("ZONE 1\nKV 115", [1, 2, 3, 8]),
        ("JOIN 'G 1'\nZONE 2\nZONE 3\nOWNER 2\nEND\nBUS 1", [1, 5, 6, 8, 10]),
        ("JOIN AREA 1 KVRANGE 10 120 END", [3, 4]),
        ("BUSES 7 9", [6, 8]),
        ("AREA 1\nSKIP BUS 'BIRCH 115'\nSCALE ALL FOR EXPORT", [1, 2, 4]),
        ("PARTICIPATE\nBUS 1 60\nBUS 5 40\nEND", [1, 5]),
    ],
)
def test_a_subsystem_selects_its_buses(listed, body, buses):
    sub = f"SYSTEM OTHER\nFUEL COAL\nEND\nSubsystem 'My Area '\n{body}\nEND\nEND"
    events, warnings = listed('SINGLE BUS IN SUBSYSTEM "my area"', sub=sub)
    assert (list(events.values()), warnings) == ([[bus] for bus in buses], "")


def test_the_subsystem_file_may_be_elsewhere_or_in_capitals(listed, tmp_path):
    rule = "SINGLE BUS IN SUBSYSTEM WEST"
    assert len(listed(rule, subsystems=FILES / "valley.sub")[0]) == 4
    saved(tmp_path, "LIST.SUB", "SUBSYSTEM WEST BUS 1 END")
    assert listed(rule)[0] == {"bus 1": [1]}
    with refused("no such file"):
        listed("SINGLE BUS IN AREA 1", subsystems=tmp_path / "absent.sub")


@pytest.mark.parametrize(
    ("sub", "message"),
    [
        (None, "line 1: the subsystem 'A' needs a .sub file"),
        ("SUBSYSTEM B\nAREA 1\nEND", "no subsystem 'A'. It has 'B'"),
        ("SUBSYSTEM A\nAREA 1", "list.sub, line 1: 'SUBSYSTEM A' has no END"),
        ("SUBSYSTEM A\nEND\nSUBSYSTEM a\nEND", "line 3: .* defined twice"),
        ("SUBSYSTEM A\nKVRANGE 100\nEND", "line 2: 'KVRANGE 100' is not understood"),
        ("SUBSYSTEM A\nAREA 7\nBUS 70\nEND", r"area 7 \(list.sub, line 2\), bus 70"),
        ("SUBSYSTEM A\nOWNER 1\nEND", "line 2: .* by owner, which ring.m does not give"),
    ],
)
def test_a_subsystem_that_cannot_be_told_is_refused(listed, sub, message):
    with refused(message):
        listed("SINGLE BRANCH IN SUBSYSTEM A", grid=RING, sub=sub)


def test_a_rule_that_gives_nothing_is_warned_of(listed):
    _, warnings = listed("SINGLE BUS IN BUS 1\nSINGLE BRANCH IN KV 500\nSINGLE BREAKER IN AREA 1")
    assert "selects nothing in this grid: 'SINGLE BRANCH IN KV 500' (line 2)" in warnings
    assert "left out: 'SINGLE BREAKER IN AREA 1' (line 3)" in warnings


def test_too_many_pairs_are_refused(listed, monkeypatch):
    monkeypatch.setattr(automatic, "MOST_EVENTS", 5)
    with refused("line 1: this makes 6 events"):
        listed("DOUBLE BRANCH IN AREA 2")
