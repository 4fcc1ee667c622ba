import pytest

from pmu_cp import read_grid
from pmu_cp.readers.contingencies import read_contingencies
from tests.readers.contingencies.support import FILES, RING, TRANSFORMER, VALLEY, read
from tests.readers.support import refused, sample, saved
from tests.support.data import matpower_case, shared_file


def event(*actions, name="A"):
    return "\n".join([f"CONTINGENCY {name}", *actions, "END", ""])


def test_a_file_in_order_gives_its_events_and_no_warning():
    assert read(FILES / "valley.con") == (
        {
            "Tower Alder-Birch": ["1-2", "1-2#B"],
            "Süd": [8],
            "Unit at Cedar": [],
            "branch 5-6": ["5-6"],
            "branch 5-6#2": ["5-6#2"],
            "branch 10-5": ["10-5"],
        },
        "",
    )


@pytest.mark.parametrize(
    ("action", "lost"),
    [
        ("OPEN LINE FROM BUS 1 TO BUS 2", ["1-2"]),
        ("\ttrip branch from bus 2 to 1 ckt b", ["1-2#B"]),
        ('DISCONNECT BRANCH FROM BUS 1 TO BUS 2 CIRCUIT " 1" /* ALDER', ["1-2"]),
        ("OPEN BRANCH FROM BUS 1 TO BUS 2 CKT 1/note", ["1-2"]),
        ("OPEN BRANCH FROM BUS 1 TO BUS 2/CKT B is the other", ["1-2"]),
        ("OPENFROM BRANCH FROM BUS 1 TO BUS 2 CKT 1", ["1-2"]),
        ("OPENTO LINE FROM BUS 1 TO BUS 2 CKT B", ["1-2#B"]),
        ("OPEN TERMINAL FROM BUS 1 TO BUS 2 CKT 1", ["1-2"]),
        ("OPEN WND FROM BUS 3 TO BUS 2 TO BUS 4 CKT 1", ["3-star:2/3/4/1"]),
        ("OPENTO BRANCH FROM BUS 2 TO BUS 3 TO BUS 4", ["3-star:2/3/4/1"]),
        ("OPEN LINE FROM BUS 1 TO BUS 2 TRIP LINE FROM BUS 3 TO BUS 8", ["1-2", "3-8"]),
        ("OPEN LINE FROM BUS 1, TO BUS 2, CKT 1/*ALDER", ["1-2"]),
        ("OPEN LINE FROM BUS 1 TO BUS 2 CKT \u2018B \u2019 ! typed in Word", ["1-2#B"]),
        ("OPEN LINE FROM BUS 'ALDER       230.00' TO BUS 'birch 230' CKT B", ["1-2#B"]),
        ("OPEN BRANCH FROM BUS 4 TO BUS 2 TO BUS 3 CKT 1", TRANSFORMER),
        ("OPEN BRANCH FROM BUS 2 TO BUS 3 TO BUS 4 CKT t2", ["2-star:2/3/4/T2", "3-star:2/3/4/T2"]),
        ("DISCONNECT THREEWINDING AT BUS 3 TO BUS 2 TO BUS 4", TRANSFORMER[1:2]),
        ("OPEN LINE FROM BUS 5 TO BUS 1 CKT &1", ["1-10", "10-5"]),
        ("TRIP BUS 'BIRCH T13.800'", [4]),
        # Bus 7 is merged into 6, which gives this circuit another number.
        ("OPEN LINE FROM BUS 5 TO BUS 7 CKT 1", ["5-6#2"]),
        ("OPEN LINE FROM BUS 'ELM EAST' TO BUS FIR", ["6-8"]),
        ("OPEN LINE FROM BUS 6 TO BUS 7 CKT 1", []),
        # Out of service already.
        ("OPEN LINE FROM BUS 2 TO BUS 5 CKT 1", []),
        ("OPEN LINE FROM BUS 8 TO BUS 9", []),
        ("OPEN BRANCH FROM BUS 2 TO BUS 3 TO BUS 4 CKT T3", []),
        ("DISCONNECT BUS 9", []),
        # No line is touched.
        ("REMOVE UNIT '2 ' FROM BUS 1", []),
        ("REMOVE LOAD FROM BUS 3", []),
        ("REMOVE SWSHUNT FROM BUS 2", []),
        ("INCREASE BUS 3 LOAD BY 10 MW", []),
        ("SET BUS 2 LOAD TO 50%", []),
        ("MOVE 5 MW LOAD FROM BUS 3 TO BUS 8", []),
        ("BLOCK TWOTERMDC 'LINK 1'", []),
        ("REMOVE MACHINE 1 FROM BUS 1 DISPATCH\nBUS 5 100\nEND\nOPEN BUS 8", [8]),
        ("COM nothing", []),
    ],
)
def test_an_action_loses_what_it_names(listed, action, lost):
    assert listed(event(action)) == ({"A": lost}, "")


@pytest.mark.parametrize(
    ("action", "reason"),
    [
        ("CLOSE LINE FROM BUS 2 TO BUS 5 CKT 1", "into service"),
        ("ADD MACHINE H TO BUS 5", "into service"),
        ("OPEN BRANCH FROM BUS 6 TO BUS 7 CKT @1", "would split a bus"),
        ("MOVE 50 PERCENT LOAD FROM BUS 3 TO BUS 2", "zero-injection"),
        ("SET BUS 2 LOAD TO 5 MW", "zero-injection"),
        ("OPEN LINE FROM BUS 1 TO BUS 2 CKT 1 AND B", "not understood"),
        ("STUCK BREAKER SUBSTATION 1 FROM NODE 1 TO NODE 2", "not understood"),
    ],
)
def test_an_action_that_cannot_be_applied_is_warned_of_with_its_place(listed, action, reason):
    events, warnings = listed(event("OPEN BUS 8", action) + event(action, name="B"))
    assert events == {"A": [8]}
    assert reason in warnings
    assert f"'{action}' (line 3), '{action}' (line 6)" in warnings
    assert "no action remains of 1 event" in warnings


def test_losing_a_merged_bus_says_that_all_of_it_is_lost(listed):
    events, warnings = listed(event("DISCONNECT BUS 7"))
    assert events == {"A": [6]}
    assert "closed switches" in warnings


def test_names_are_kept_as_written_and_made_unique(listed):
    names = ["'L_O'~1'", "N-1/A  / a comment", "two words", "X", "X", "DISPATCH"]
    text = "".join(event(f"OPEN BUS {n % 5 + 1}", name=name) for n, name in enumerate(names))
    assert list(listed(text)[0]) == ["L_O'~1", "N-1/A", "two words", "X", "X (line 13)", "DISPATCH"]


def test_unknown_elements_are_one_error_or_one_warning(listed):
    text = event("OPEN LINE FROM BUS 1 TO BUS 2 CKT 3", "OPEN BUS 8", "OPEN BUS 77") + event(
        "OPEN LINE FROM BUS 77 TO BUS 78",
        "REMOVE MACHINE 1 FROM BUS 2",
        "OPEN BUS BIRCH",
        "OPEN BRANCH FROM BUS 2 TO BUS 3 TO BUS 4 CKT 2",
        name="B",
    )
    unknown = (
        "branch 1-2 circuit 3 (line 2), bus 77 (line 4, line 7), bus 78 (line 7), "
        "a generator at bus 2 (line 8), a single bus named BIRCH (line 9), "
        "three-winding transformer 2-3-4 circuit 2 (line 10)."
    )
    with refused("contingencies: {path: FILE, skip_unknown: true}") as error:
        listed(text)
    assert unknown in str(error.value)
    events, warnings = listed(text, skip_unknown=True)
    assert events == {"A": [8]}
    assert unknown in warnings


def test_circuits_of_a_matpower_case_count_its_rows_in_service_or_not(listed):
    text = "".join(event(f"OPEN LINE FROM BUS 1 TO BUS 2 CKT {n}", name=n) for n in (1, 2, 3))
    assert listed(text, grid=RING) == ({"1": [], "2": ["1-2"], "3": ["2-1#2"]}, "")


def test_a_star_point_may_be_an_ordinary_bus(listed):
    events, _ = listed(event("OPEN BRANCH FROM BUS 1 TO BUS 3 TO BUS 4"), grid=RING)
    assert events == {"A": ["1-2", "2-3", "2-1#2", "4-2"]}


def test_without_the_grid_file_the_grids_own_circuits_count(listed):
    text = event("OPEN LINE FROM BUS 5 TO BUS 7 CKT 2", "OPEN LINE FROM BUS 8 TO BUS 9")
    assert listed(text, grid_file=None) == ({"A": ["5-6#2"]}, "")


def test_a_bus_that_open_switches_split_is_found_in_its_parts(listed, tmp_path):
    grid = saved(tmp_path, "a.raw", sample("nodes.raw").replace("coupler', 2, 1", "coupler', 2, 0"))
    text = event("OPEN LINE FROM BUS 1 TO BUS 2 CKT 2") + event("OPEN BUS 2", name="B")
    assert listed(text, grid=grid) == ({"A": ["1-2/2#2"], "B": [2, "2/2"]}, "")


def test_what_follows_the_last_end_is_read_with_a_warning(listed):
    text = "BUSNUMBERS\nDEFAULT DISPATCH UP\nSUBSYSTEM X\nEND\n" + event() + "END\n"
    assert listed(text, name="list.txt") == ({"A": []}, "")
    events, warnings = listed(text + event("OPEN BUS 8", name="B") + "INCLUDE more.con")
    assert events == {"A": [], "B": [8]}
    assert "stops here" in warnings
    assert "'INCLUDE more.con' (line 11)" in warnings


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("CONTINGENCY A\nOPEN BUS 1", "a.con", "line 1: 'CONTINGENCY A' has no END"),
        ("CONTINGENCY A\nCONTINGENCY B\nEND", "a.con", "line 1: 'CONTINGENCY A' has no END"),
        (event("OPEN BUS 1 DISPATCH", "OPEN BUS 2", "END"), "a.con", "line 2: .* has no END"),
        ("COM nothing\nEND", "a.con", "no contingency could be read"),
        ("SUBSYSTEM A\nEND", "a.sub", "Give the .con file"),
    ],
)
def test_a_broken_file_is_refused(listed, text, name, message):
    with refused(message):
        listed(text, name)


def test_the_texas_list():
    case = shared_file("planning", "case_ACTIVSg2000.m")
    events, warnings = read(shared_file("planning", "texas.con"), case)
    assert (len(events), warnings) == (469, "")
    assert events["P1 1079-3048 2"] in (["1079-3048#2"], ["3048-1079#2"])


def test_rules_and_their_explicit_form_agree_with_powerio(tmp_path):
    powerio = pytest.importorskip("powerio")
    case = matpower_case("case_ACTIVSg2000")
    network, grid = powerio.parse(str(case)).value, read_grid(case)
    sub = (
        "SUBSYSTEM A\nAREAS 1 2\nEND\n"
        "SUBSYSTEM B\nJOIN\nAREA 5\nAREA 6\nKVRANGE 200 600\nEND\nJOIN\nBUSES 7001 7050\nEND\nEND\n"
    )
    con = (
        "SINGLE BRANCH IN SUBSYSTEM A\nSINGLE TIE FROM SUBSYSTEM B\nSINGLE UNIT IN SUBSYSTEM B\n"
        "SINGLE UNIT IN SUBSYSTEM A\nSKIP\n1001 TO 1064 CKT 2\nEND\nEND\n"
    )
    explicit, _ = network.expand_contingencies(con, sub)
    saved(tmp_path, "a.sub", sub)
    ours, theirs = (
        read_contingencies(saved(tmp_path, "a.con", text), grid, grid_file=case)
        for text in (con, explicit)
    )
    assert ours.warnings == theirs.warnings == []
    assert len(ours.events) > 400
    assert len(ours.events) == len(theirs.events)
    # powerio gives circuit 1 to both of two parallel lines that point opposite ways, and then
    # resolves neither. Every branch of this case is in service, so a row is a position.
    results = network.resolve_contingencies(explicit)["case_results"]
    rows = {
        result["name"]: tuple(c["row"] for c in result["components"] if c["type"] == "branch")
        for result in results
        if result["resolved"]
    }
    assert rows.items() <= {e.name: e.lines for e in theirs.events}.items()
    others = {e.lines for e in ours.events} - set(rows.values())
    assert len(others) == len(results) - len(rows) < 10
    assert all(grid.ends[line][::-1] in grid.ends for (line,) in others)


def test_a_change_table_takes_no_subsystems():
    with refused("Remove 'subsystems'"):
        read(FILES / "contab_ring.m", VALLEY, subsystems=FILES / "valley.sub")


@pytest.mark.parametrize("end", ["\nEND", " END"])
def test_an_action_may_stand_beside_the_event_s_name(listed, end):
    text = f"CONTINGENCY A/B OPEN BRANCH FROM BUS 1 TO BUS 2{end}\nEND"
    assert listed(text) == ({"A/B": ["1-2"]}, "")


def test_an_event_without_an_action_is_warned_of(listed):
    events, warnings = listed("CONTINGENCY 'A' LOSE 1 TO 2\nEND\nEND")
    assert (events, "has no action" in warnings) == ({"A LOSE 1 TO 2": []}, True)
