"""A substation is a place: the file's own, or one that transformers and switches show."""

from dataclasses import replace

import pytest

from pmu_cp import Scenario, read_grid, solve
from pmu_cp.grid.substations import implausible, substations_of
from tests.readers.support import FILES, saved
from tests.support.data import matpower_case, shared_file


def groups(grid):
    return {frozenset(grid.ids(buses)) for buses in substations_of(grid).buses}


def inferred(grid):
    return groups(replace(grid, buses=[bus._replace(substation=None) for bus in grid.buses]))


@pytest.mark.parametrize(
    ("name", "count"),
    [("case89pegase", 50), ("case1354pegase", 1206), ("case1888rte", 1387), ("case6468rte", 5333)],
)
def test_equivalents_and_ratios_of_one_join_nothing_and_phase_shifters_do(name, count):
    grid = read_grid(matpower_case(name))
    found = substations_of(grid)
    assert (len(found.names), implausible(grid, found)) == (count, None)


@pytest.mark.parametrize(
    ("name", "buses", "alike", "joining"),
    [
        ("grids/ACTIVSg200.aux", None, 95, 0),
        ("grids/IEEE_14_bus_nodeBreaker_rev35.raw", None, 11, 0),
        ("planning/case_ACTIVSg2000.m", "planning/texas-buses.csv", 1248, 1),
    ],
)
def test_inferred_substations_seldom_join_those_that_a_file_names(name, buses, alike, joining):
    grid = read_grid(shared_file(name), buses=buses and shared_file(buses))
    own, found = groups(grid), inferred(grid)
    assert len(own & found) == alike
    assert sum(not any(group <= other for other in own) for group in found - own) == joining


@pytest.mark.parametrize(
    ("row", "together"),
    [
        ("1,2,transformer,1", True),
        ("1,2,transformer,0", True),
        ("1,2,breaker,0", True),
        ("1,2,line,0", False),
        ("1,2,hvdc,1", False),
    ],
)
def test_what_stands_in_one_place_does_so_in_service_or_not(tmp_path, row, together):
    lines = saved(tmp_path, "l.csv", f"from,to,type,status\n{row}\n1,3,line,1\n2,3,line,1\n")
    assert (frozenset({1, 2}) in groups(read_grid(lines))) == together


def test_named_substations_stay_apart_and_take_in_their_unnamed_buses(tmp_path):
    lines = saved(tmp_path, "l.csv", "from,to,type\n1,2,transformer\n2,3,transformer\n3,4,line\n")
    grid = read_grid(lines, buses=saved(tmp_path, "b.csv", "bus,substation\n1,Ash\n2,Bay\n"))
    assert groups(grid) == {frozenset(buses) for buses in ([1], [2, 3], [4])}


@pytest.mark.parametrize("rows", ["2,Bay\n3,Cob\n", "1,Ash\n2,Bay\n3,Cob\n4,Dew\n"])
def test_a_closed_switch_between_substations_is_warned_of(tmp_path, rows):
    buses = saved(tmp_path, "b.csv", f"bus,substation\n{rows}")
    (warning,) = read_grid(FILES / "planners" / "19-coupled.csv", buses=buses).warnings
    assert "2 (Bay and Cob)" in warning


@pytest.mark.parametrize(("joined", "buses"), [(24, 200), (6, 12)])
def test_an_implausible_substation_is_named_where_it_matters(joined, buses):
    lines = [{"line": [n, n + 1], "transformer": n < joined} for n in range(1, buses)]
    scenario = Scenario(grid={"lines": lines, "zero_injection": []})
    assert not solve(scenario).warnings
    (warning,) = solve(scenario.replace(placement="substation")).warnings
    assert f"inferred substation 1 ({joined} buses)" in warning
    assert "bus table" in warning
