"""Selections by the size of units, plants and loads, by HVDC, and of ties and transformers."""

import pytest

from pmu_cp import InputError, Scenario, check, load_scenario, read_grid, solve
from pmu_cp.problem.resolve import resolve
from tests.readers.support import FILES, edited, saved
from tests.support.data import shared_file

CASE = """function mpc = plants
mpc.baseMVA = 100;
mpc.bus = [
1 3 0 0 0 0 1 1 0 20 1 1.1 0.9;
2 2 0 0 0 0 1 1 0 20 1 1.1 0.9;
3 1 0 0 0 0 1 1 0 345 1 1.1 0.9;
4 1 250 0 0 0 1 1 0 345 2 1.1 0.9;
5 2 40 0 0 0 2 1 0 345 2 1.1 0.9;
6 1 0 0 0 0 2 1 0 138 2 1.1 0.9;
];
mpc.gen = [
1 0 0 0 0 1 350 1 300 0;
1 0 0 0 0 1 350 1 300 0;
2 0 0 0 0 1 320 0 280 0;
5 0 0 0 0 1 100 1 600 0;
];
mpc.branch = [
1 3 0 0.1 0 0 0 0 1.02 0 1;
2 3 0 0.1 0 0 0 0 1.02 0 1;
3 4 0 0.1 0 0 0 0 0 0 1;
4 5 0 0.1 0 0 0 0 0 0 1;
4 5 0 0.1 0 0 0 0 0 0 1;
5 6 0 0.1 0 0 0 0 0 0 1;
];
mpc.dcline = [3 6 0 0 0 0 0 1 1 0 0 0 0 0 0 0 0];
"""


@pytest.fixture
def case(tmp_path):
    return str(saved(tmp_path, "plants.m", CASE))


def selected(grid, selection, key="must_observe"):
    return resolve(Scenario(grid=grid, **{key: selection})).selections[key].partition(": ")[2]


@pytest.mark.parametrize(
    ("selection", "buses"),
    [
        ({"unit_mva": {"min": 500}}, "5"),
        ({"unit_mva": {"min": 320, "max": 350}}, "1, 2"),
        ({"unit_mva": {"max": 320}}, "2"),
        ({"plant_mva": {"min": "1 GVA"}}, "1, 2, 3"),
        ({"unit_mva": {"min": "300 MVA"}, "plant_mva": {"min": 1020}}, "1, 2"),
        ({"load_mw": {"min": 100}}, "4"),
        ({"load_mw": {"max": 40}, "kv": "345 kV"}, "3, 5"),
        ({"has": "hvdc"}, "3, 6"),
        ({"ends_of": {"between": "area"}}, "4, 5"),
    ],
    ids=str,
)
def test_buses_are_selected_by_their_equipment_in_service_or_not(case, selection, buses):
    assert selected(case, selection) == buses


@pytest.mark.parametrize(
    ("selection", "lines"),
    [
        ({"between": "area"}, "4-5, 4-5#2"),
        ({"between": "zone"}, "3-4"),
        ({"between": "substation"}, "3-4, 4-5, 4-5#2"),
        ({"transformer": True}, "1-3, 2-3, 5-6"),
        ({"transformer": True, "kv": {"min": 100}}, "5-6"),
        ({"touching": 3, "transformer": False}, "3-4"),
        ({"touching": {"unit_mva": {"min": 500}}, "except": [[4, 5, 2]]}, "4-5, 5-6"),
    ],
    ids=str,
)
def test_lines_are_selected_by_their_ends_and_their_kind(case, selection, lines):
    assert selected(case, selection, "must_measure") == lines


@pytest.mark.parametrize(
    ("key", "selection", "message"),
    [
        ("must_place", {"unit_mva": {"min": 700}}, "Its unit_mva is 320 to 600"),
        ("must_place", {"unit_mva": 500}, r"For 500 or more, write \{min: 500\}"),
        ("must_observe", {"between": "area"}, "selects lines.*ends_of"),
        ("must_measure", {"between": "owner"}, "has no owner data"),
        ("must_measure", {"between": "area", "area": 1}, "For one end, write touching"),
    ],
)
def test_a_selection_that_cannot_be_met_says_why(case, key, selection, message):
    with pytest.raises(InputError, match=message):
        selected(case, selection, key)


def test_a_plan_says_how_units_were_sized_and_is_checked_from_its_own_scenario(pmucp, case):
    rules = ("--set", "must_place={unit_mva: {min: 500}}", "--set", "must_measure={between: zone}")
    assert "by their MVA ratings, or at 1 bus by their most MW" in pmucp("solve", case, *rules)[1]
    result = solve(Scenario(grid=case, must_place={"unit_mva": {"min": 340}}))
    assert check(Scenario(**result.scenario), result.pmus).passed
    assert not check(Scenario(**result.scenario), [3, 5]).passed


def test_an_unknown_size_is_not_zero_and_a_bus_table_gives_it(tmp_path):
    large = {"unit_mva": {"min": 500}}
    with pytest.raises(InputError, match=r"at 2 buses: 1, 4\. Add the column unit_mva"):
        selected(str(FILES / "case.cdf"), large)
    table = saved(tmp_path, "b.csv", "bus,unit_mva,plant_mva,has_hvdc\n1,0.6 GVA,900,no\n4,0,,yes")
    grid = {"path": str(FILES / "case.cdf"), "buses": str(table)}
    assert [selected(grid, each) for each in (large, {"has": "hvdc"})] == ["1", "4"]


@pytest.mark.parametrize(("field", "in_mw"), [("MVABase", False), ("MWMax", True)])
def test_powerworld_gives_a_rating_or_the_most_mw(tmp_path, field, in_mw):
    bus = edited(tmp_path, "case.aux", ("MWSetPoint", field)).buses[0]
    assert (bus.unit_mva, bus.sized_in_mw) == (50, in_mw)


@pytest.mark.parametrize(
    ("name", "largest", "load", "terminals"),
    [
        ("ieee14_v34.raw", 615, 259, 0),
        ("ieee14_v35_sws.raw", 615, 289, 2),
        ("ACTIVSg200.aux", 682.98, 2178, 0),
        ("case24_ieee_rts.mat", 400, 2850, 0),
        ("simple-eu-xnode.uct", 4999, 24500, 0),
        ("mv_oberrhein.json", 0.856, 37.116, 0),
        ("four_substations_nb.xiidm", 400, 680, 3),
    ],
)
def test_each_format_gives_its_sizes(name, largest, load, terminals):
    if name.endswith("xiidm"):
        pytest.importorskip("pypowsybl")
    buses = read_grid(shared_file("grids", name)).buses
    assert max(bus.unit_mva or 0 for bus in buses) == pytest.approx(largest, rel=1e-4)
    assert sum(bus.load_mw or 0 for bus in buses) == pytest.approx(load, rel=1e-4)
    assert sum(bus.has_hvdc for bus in buses) == terminals


def test_the_texas_mandates_need_no_derived_tables():
    tabled = load_scenario(shared_file("planning", "texas-100kv.yaml"))
    ruled = tabled.replace(must_place={"plant_mva": {"min": 500}}, must_measure={"between": "area"})
    first, second = map(resolve, (tabled, ruled))
    assert list(map(vars_of, first.requirements)) == list(map(vars_of, second.requirements))
    assert second.selections["must_place"].startswith("68 substations")


def vars_of(requirement):
    return {name: value for name, value in vars(requirement).items() if name != "problem"}
