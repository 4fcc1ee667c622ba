import datetime

import pytest

from pmu_cp import Bus, Grid, read_grid
from pmu_cp.readers.tables.bus_data import with_bus_table
from tests.readers.support import FILES, labels, reactances, refused, saved, zero


def lines(folder, text, buses=None):
    buses = buses and saved(folder, "b.csv", buses)
    return read_grid(saved(folder, "a.txt", text), buses=buses)


def workbook(folder, **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def test_a_bus_table_adds_its_data():
    grid = read_grid(FILES / "lines.csv", buses=FILES / "buses.csv")
    assert grid.buses[1] == Bus(2, True, "Pass", 220, position=(8.6, 46.5))
    assert labels(grid) == ["Zürich-2", "Zürich-2#2", "2-3", "3-4"]
    assert reactances(grid) == [0.1, 0.25, 0.5, 0.1]


@pytest.mark.parametrize(
    "text",
    [
        "1,7\n7,3\n",
        "1 7\n\n  7\t3   # last\n",
        "1 7 {}\n7 3 {}\n",
        "# a comment, with a comma\n1;7\n7;3",
        "FROM,TO\n1, 7 \n7.0,3\n",
        "Lines, 2025\n\nFrom Bus;To Bus;X (pu)\n1;7,0;0,1\n;;\n7;3;0,25\n",
        "sep=;\nfbus;tbus\n1;7\n7;3\n",
        "Line No.\tTo\tFrom\n1\t7\t1\n2\t3\t7\n",
        "Our grid\nFrom Bus   To Bus   X (pu)\n1   7   0.1\n7   3   0.2\n",
        "# source target\n1 7\n7 3\n",
        "name,bus0,bus1\na,1,7\nb,7,3\n",
        ",bus1,bus2\n,1,7\n,7,3\n",
        "from,to,x\n1,7,n/a\n7,3,0.1\n",
        "u,v\n1,7\n7,3\n",
        '"From Bus Number","From Bus Name","To Bus Number"\n1,"A, B",7\n7,"C\nD",3\n',
        "from,to,In Service\n1,7,yes\n7,3,TRUE\n1,3,no\n",
    ],
)
def test_line_lists_read_alike_however_they_are_written(tmp_path, text):
    grid = lines(tmp_path, text)
    assert (labels(grid), grid.warnings) == (["1-7", "7-3"], [])


def test_names_that_look_the_same_are_one_bus(tmp_path):
    assert lines(tmp_path, "from,to\n1,Z\u00fcrich Ost\nZu\u0308rich\u00a0Ost,2\n").bus_count == 3


def test_a_stray_byte_leaves_utf_8_names_alone(tmp_path):
    grid = lines(tmp_path, "from,to\nZürich,Genève\n".encode() + b"1,B\xe2le\n")
    assert labels(grid) == ["Zürich-Genève", "1-Bâle"]


def test_another_code_page_is_named_as_the_cause_of_odd_names(tmp_path):
    grid = lines(tmp_path, "from,to\n1,Львів\n".encode("cp1251"))
    assert "code page" in grid.warnings[0]


def test_buses_called_a_and_b_are_no_header(tmp_path):
    assert labels(lines(tmp_path, "a,b\nb,c\n")) == ["a-b", "b-c"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("from,to\n", "no row under the header"),
        ("from,to\n1,2\n3\n4,5\n", "line 3: 'to' is empty"),
        ("from,to,x\n1,2,0,5\n", "line 2: this row has 4 cells"),
        ("from,to,status\n1,2,planned\n", "line 2: the status is 'planned'"),
        ("from,to\n1,#N/A\n", "line 2: 'to' holds the error #N/A"),
        ('from,to\n1,"2\n2,3\n3,4\n', "line 2: a quotation mark"),
        ("from,to\n1,2\n#2,3\n", "line 3: this could be a comment"),
        ("from,to\n1,2\nTotal,2\n", "line 3: 'Total' looks like a sum"),
        ("from,from bus,to\n1,2,3\n", "mean the same"),
        ("here,there\n1,2\n2,3\n", "no column is known as 'from'"),
        ("1,5,6\n2,6,7\n3,7,8\n", "a bus or a row number"),
        ("4 3\n1 2\n2 3\n3 4\n", "numbers of buses and lines"),
    ],
)
def test_unclear_line_lists_are_refused_with_the_cause(tmp_path, text, message):
    with refused(message):
        lines(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "count", "warning"),
    [
        ("from,to,breaker open?\n1,2,y\n", 1, "'breaker open?'"),
        ("5,6,0\n6,7,1\n", 2, "all columns but the first two"),
        ("1,2\n2,1\n2,3\n3,2\n", 2, "both directions"),
    ],
)
def test_what_could_change_a_line_list_is_warned_of(tmp_path, text, count, warning):
    grid = lines(tmp_path, text)
    assert grid.line_count == count
    assert warning in grid.warnings[0]


def test_the_type_column_marks_switches_and_hvdc(tmp_path):
    text = "from,to,type\n1,2,line\n2,3,breaker\n3,4,HVDC\n4,5,cable\n"
    grid = lines(tmp_path, text, "bus,load,gen\n1,0,0\n2,,\n3,0,0\n4,0,0\n5,1,1\n")
    assert (labels(grid), zero(grid)) == (["1-2", "4-5"], [1])


def test_loads_alone_do_not_tell_zero_injection(tmp_path):
    grid = lines(tmp_path, "1,2\n", "bus,load\n1,0\n2,5\n")
    assert (zero(grid), grid.knows_injections) == ([], False)


def test_a_line_to_a_bus_that_the_bus_table_lacks_is_refused(tmp_path):
    with refused("not listed: 3"):
        lines(tmp_path, "1,2\n2,3\n", "bus\n1\n2\n")


def test_a_workbook_holds_lines_buses_and_costs(tmp_path):
    path = workbook(
        tmp_path,
        Buses=[["Bus", "Zero injection"], [1, False], [2.0, True], ["3 ", None]],
        Lines=[["Our lines"], [], ["From", "To"], [1, "2"]],
        Transformers=[["from", "to"], [2, 3]],
        Costs=[["Bus", "Cost", "Weight"], [1, 1.234, 5]],
    )
    grid = read_grid(path)
    assert (labels(grid), zero(grid)) == (["1-2", "2-3"], [2])
    assert "'Costs'" in grid.warnings[0]


@pytest.mark.parametrize(
    ("cell", "message"), [("=1+1", "a formula"), (datetime.date(2025, 1, 2), "a date")]
)
def test_cells_that_excel_has_changed_are_refused(tmp_path, cell, message):
    with refused(f"sheet 'Lines', row 2: 'to' holds {message}"):
        read_grid(workbook(tmp_path, Lines=[["from", "to"], [1, cell]]))


def test_a_first_row_that_looks_like_a_header_is_a_line(tmp_path):
    for header in ("from,to\n", ""):
        grid = lines(tmp_path, f"{header}Bus 1,Bus 2\nBus 2,Bus 3\n")
        assert labels(grid) == ["Bus 1-Bus 2", "Bus 2-Bus 3"]


def test_ids_that_are_spelled_nearly_alike_are_warned_of_or_found_in_the_bus_table(tmp_path):
    text = "from,to\n1,Ash\nASH,2\n"
    assert "'Ash' and 'ASH'" in lines(tmp_path, text).warnings[0]
    assert labels(lines(tmp_path, text, "bus\n001\nAsh\n002\n")) == ["1-Ash", "Ash-2"]


def substations(folder, table):
    grid = lines(folder, "from,to\n1,2\n2,3\n3,4\n", table)
    return [bus.substation for bus in grid.buses]


@pytest.mark.parametrize("none", ["", "N/A", "-", "NULL", "nan", "0", "#N/A", "None", "?"])
def test_a_placeholder_is_no_substation(tmp_path, none):
    table = f"bus,substation\n1,{none}\n2,Bay\n3,Cob\n4,{none}\n"
    assert substations(tmp_path, table) == [None, "Bay", "Cob", None]


@pytest.mark.parametrize(
    ("table", "found"),
    [
        ("bus,substation\n1,Ash Hill\n2,ASH  HILL\n3,Bay\n", ["Ash Hill", "Ash Hill", "Bay", None]),
        ("Bus Number,Sub Name\n001,Ash\n002,Bay\n", ["Ash", "Bay", None, None]),
        ("Number,Sub Num,Sub Name\n1,11,Ash\n2,12,Bay\n3,12,\n4,0,\n", ["Ash", "Bay", "Bay", None]),
        ("Number,Sub Name,Sub Num\n1,Ash,11\n2,Ash,12\n", [11, 12, None, None]),
        ("bus,substation\n1,0\n2,0\n3,1\n4,1\n", [0, 0, 1, 1]),
        ("bus,substation\n1,0\n2,0\n3,7\n4,07\n", [None, None, 7, 7]),
    ],
)
def test_a_substation_has_one_label(tmp_path, table, found):
    assert substations(tmp_path, table) == found


def test_numbers_may_have_their_units(tmp_path):
    table = "Bus Number,Nom kV,Lon,Lat\n1,230 kV,102.5° W,31.5 N\n2,400 V,-,-\n"
    grid = lines(tmp_path, "1,2\n2,3\n", table)
    assert [(bus.kv, bus.position) for bus in grid.buses[:2]] == [
        (230, (-102.5, 31.5)),
        (0.4, None),
    ]
    assert grid.notes[-1].startswith("b.csv: took 2 rows. Columns used: 'Bus Number', 'Nom kV'")


@pytest.mark.parametrize("table", ["Bus Name,Area\nelm,7\n", "No.,Name,Area\n1,Elm,7\n"])
def test_a_bus_table_may_go_by_names(tmp_path, table):
    grid = Grid([Bus(1, name="Oak"), Bus(2, name="Elm")], [])
    grid = with_bus_table(grid, saved(tmp_path, "b.csv", table))
    assert [bus.area for bus in grid.buses] == [None, 7]
