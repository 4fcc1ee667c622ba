"""Areas, substations, equipment and transformers, from grid files and from a table beside them."""

import pickle

import pytest

from pmu_cp import read_grid
from pmu_cp.grid import BUNDLED, bundled_grid
from pmu_cp.grid.topology import merge_parallel_lines
from pmu_cp.scenario.grid_spec import GridFile, InlineGrid, inline_grid, load_grid, stored_grid
from tests.readers.support import FILES, SAMPLES, labels, refused, sample, saved, zero
from tests.support.data import shared_file

CASE = """mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 7; 2 1 0 0 0 0 1 1 0 230 7; 3 1 0 5 0 0 2 1 0 115 8
           4 1 0 0 0 0 2 1 0 115 8; 5 4 0 0 0 0 2 1 0 115 8];
mpc.gen = [1 0 0 0 0 1 100 1; 4 0 0 0 0 1 100 0];
mpc.branch = [1 2 0 .1 0 0 0 0 0 0 1; 1 2 0 .1 0 0 0 0 1 0 1; 2 3 0 .1 0 0 0 0 0 0 1
              3 4 0 .1 0 0 0 0 0 0 1];
"""


def transformers(grid):
    return [grid.line_label(n) for n, line in enumerate(grid.lines) if line.transformer]


def column(grid, field):
    return [getattr(bus, field) for bus in grid.buses if not bus.hidden]


def test_matpower_has_areas_idle_generators_and_transformers(tmp_path):
    grid = read_grid(saved(tmp_path, "a.m", CASE))
    assert (column(grid, "area"), column(grid, "zone")) == ([1, 1, 2, 2], [7, 7, 8, 8])
    assert column(grid, "has_generator") == [True, False, False, True]
    assert column(grid, "has_load") == [False, False, True, False]
    assert (zero(grid), column(grid, "substation")) == ([2, 4], [None] * 4)
    assert transformers(grid) == transformers(pickle.loads(pickle.dumps(grid))) == ["1-2#2", "2-3"]
    assert transformers(merge_parallel_lines(grid)) == ["1-2", "2-3"]


@pytest.mark.parametrize(("value", "areas"), [("9", [1, 9, 2, 2]), ("f(x)", [None] * 4)])
def test_an_edit_of_the_area_is_followed_or_makes_it_unknown(tmp_path, value, areas):
    grid = read_grid(saved(tmp_path, "a.m", f"{CASE}mpc.bus(2, BUS_AREA) = {value};"))
    assert column(grid, "area") == areas


def test_bundled_cases_have_voltages_only_where_their_source_has():
    assert [name for name in BUNDLED if not bundled_grid(name).buses[0].kv] == ["ieee14", "ieee57"]
    assert transformers(bundled_grid("ieee14")) == ["4-7", "4-9", "5-6"]
    assert set(column(bundled_grid("rts96"), "area")) == {1, 2, 3}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_stored_grid_keeps_all_its_data(name):
    sample(name)
    grid = read_grid(FILES / name)
    again = load_grid(InlineGrid(**inline_grid(grid)))
    assert (again.buses, again.lines) == (grid.buses, grid.lines)
    assert transformers(again) == transformers(grid)
    assert again.knows_transformers == grid.knows_transformers
    assert again.geographic == grid.geographic


def test_a_bus_table_changes_only_the_cells_that_it_fills(tmp_path):
    case = saved(tmp_path, "a.m", CASE)
    rows = "Bus,Substation Name,Area,kV,Lon,Lat\n2,Elm,,,8.5,47\n3,Elm,North,110,,\n5,Oak,,,,\n"
    grid = read_grid(case, buses=saved(tmp_path, "b.csv", rows))
    assert column(grid, "substation") == [None, "Elm", "Elm", None]
    assert (column(grid, "area"), column(grid, "kv")) == ([1, 1, "North", 2], [230, 230, 110, 115])
    assert (column(grid, "position"), grid.geographic) == ([None, (8.5, 47), None, None], True)
    assert (grid.sha256, grid.warnings) == (read_grid(case).sha256, [])


def test_a_bus_table_goes_with_a_bundled_name_and_with_a_line_list(tmp_path):
    table = saved(tmp_path, "b.csv", "bus,substation\n1,Elm\n")
    source = GridFile(path="ieee14", buses=table)
    grid = load_grid(InlineGrid(**stored_grid(source, load_grid(source))))
    assert (grid.buses[0].substation, grid.sha256) == ("Elm", bundled_grid("ieee14").sha256)
    grid = read_grid(saved(tmp_path, "lines.csv", "from,to\n1,2\n2,3\n"), buses=table)
    assert column(grid, "substation") == ["Elm", None, None]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("bus,area\n1,a\n77,a\n78,a\n", "b.csv: ieee14 has no bus 77, 78"),
        ("bus,area\n1,a\n1,b\n", "line 3: bus 1 is listed twice"),
        ("bus,colour\n1,red\n", "no column holds bus data"),
        ("area,zone\n1,2\n", "no column names the buses"),
    ],
)
def test_a_faulty_bus_table_is_refused(tmp_path, rows, message):
    with refused(message):
        read_grid("ieee14", buses=saved(tmp_path, "b.csv", rows))


def test_the_texas_bus_table_lacks_one_position():
    case, table = (shared_file("planning", n) for n in ("case_ACTIVSg2000.m", "texas-buses.csv"))
    grid = read_grid(case, buses=table)
    assert (column(grid, "position").count(None), grid.geographic) == (1, True)
    assert (None in column(grid, "substation"), grid.warnings) == (False, [])


@pytest.mark.parametrize(
    ("name", "generators", "loads", "wound", "geographic"),
    [
        ("case.raw", [1], [3, 4, 6], [*(f"{n}-star:2/3/4/1" for n in (2, 3, 4)), "2-6"], False),
        ("nodes.raw", [1], [2], [], True),
        ("case.rawx", [1, 2], [3], ["2-3"], True),
        ("case.cdf", [1, 4], [3], ["2-3"], False),
        ("case.uct", ["SAAAAA11"], ["DDDDDD11"], ["SAAAAA11-SCCCCC11"], False),
        ("case.aux", [1, 2], [3], ["2-star:9", "3-star:9", "5-star:9"], True),
        ("feeder.dss", ["Zürich", "B"], ["lv"], ["d-lv"], False),
        ("net.json", [10], [13, 14], ["13-14"], False),
        ("powermodels.json", [1], [2, 10], ["2-10"], False),
        ("pypsa", ["Zürich"], ["b", "d"], ["c-d"], True),
    ],
)
def test_each_format_tells_its_equipment(name, generators, loads, wound, geographic):
    grid = read_grid(FILES / name)
    assert [bus.id for bus in grid.buses if bus.has_generator] == generators
    assert [bus.id for bus in grid.buses if bus.has_load] == loads
    assert (transformers(grid), grid.knows_transformers) == (wound, True)
    assert grid.geographic == geographic


def test_rawx_has_the_data_of_raw_and_the_devices_too():
    grid = read_grid(FILES / "case.rawx")
    assert (labels(grid), zero(grid)) == (["1-2#A", "3-4", "4-5", "2-3"], [2, 4])
    assert column(grid, "area") == [4, 4, 5, 5, 5]
    assert column(grid, "substation") == ["Elm", None, None, None, None]


@pytest.mark.parametrize(
    ("text", "field", "values", "warning"),
    [
        ("Bus,Substation\n1,No substation\n2,'N/A'\n", "substation", [None, None], None),
        ("Bus,Voltage (V)\n1,230000\n2,400\n", "kv", [230, 0.4], None),
        ("Bus,Area,Voltage\n1,1,1.02\n", "kv", [None, None], None),
        ("Bus,BASKV\n1,230000\n", "kv", [230000, None], "write '230000 V'"),
        ("Bus,kV\n1,230000 V\n", "kv", [230, None], None),
        ("Bus,Load (kW)\n2,500\n", "load_mw", [None, 0.5], None),
        ("Substation,Bus\nAsh,1\n,2\n", "substation", ["Ash", None], "not that of the row above"),
        ("Bus,Station\n1,St. Fen\n2,St Fen\n", "substation", ["St. Fen", "St Fen"], "nearly alike"),
        ("Bus,Area,Site\n1,1,Ash\n", "substation", [None, None], "head it 'substation'"),
        ("Bus,Lon,Lat\n1,31,-99.8\n", "position", [(31, -99.8), None], "swapped"),
    ],
)
def test_a_bus_table_is_read_as_meant_or_with_a_warning(tmp_path, text, field, values, warning):
    grid = read_grid("ieee14", buses=saved(tmp_path, "b.csv", text))
    assert column(grid, field)[:2] == values
    assert [warning in each for each in grid.warnings] == ([True] if warning else [])
