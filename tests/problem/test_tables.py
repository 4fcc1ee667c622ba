"""Planners' tables, read for each key against a path of six buses in five substations."""

import datetime
import re

import pytest

from pmu_cp import InputError, Scenario, check, load_scenario, solve
from pmu_cp.problem.resolve import resolve
from pmu_cp.scenario.loading import parse_overrides

BUSES = [
    (1, "Ash", 11, 230, "ASH 1"),
    (2, "Bay", 12, 230, "BAY"),
    (3, "Bay", 12, 138, "BAY"),
    (4, "Big Spring", 14, 138, "SPRING"),
    (5, "Elk", 15, 138, "ELK 1"),
    (6, "Fen", 2, 138, "FEN 1"),
]
FIELDS = ("id", "substation", "substation_number", "kv", "name")
GRID = {
    "buses": [dict(zip(FIELDS, bus)) for bus in BUSES],
    "lines": [[1, 2], [1, 2], [2, 3], [3, 4], [4, 5], [5, 6]],
    "zero_injection": [],
}
PATH = {"lines": [[n, n + 1] for n in range(1, 6)], "zero_injection": []}
LISTS = ("installed", "forbidden", "must_place", "must_observe", "zero_injection")
NEXT_DECADE = datetime.date.today().year + 10


@pytest.fixture
def read(tmp_path):
    def read(key, text, grid=GRID, **keys):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return resolve(Scenario(grid=grid, **{key: str(tmp_path / "t.csv")}, **keys))

    return read


@pytest.fixture
def listed(read):
    def listed(key, text, grid=GRID):
        problem = read(key, text, grid)
        buses = problem.names().buses(key, getattr(problem.scenario, key))
        return sorted(problem.grid.ids(buses))

    return listed


@pytest.mark.parametrize("key", LISTS)
@pytest.mark.parametrize(
    "text",
    [
        "Substation\nBAY\nbig  spring\n",
        "bay\nBig Spring\n",
        "Our list, 2025\nSubstation Name\nBay\nBig Spring\nnone\n",
        "Name,J. Smith\nDate,2025\n\nSubstation,Year\nBay,2019\nBig Spring,2020\n",
        "Bus No.;Remark\n002;\n3,0;x\nBus 4;\n",
        "Sub Num\n12\n014\n",
        "ID,Name\n1,Bay 230 kV\n2,bay 138\n3,Spring\n",
        "ID,Name\n2,BAY\n3,BAY\n4,SPRING\n",
        "No.,Lieu\n1,Big Spring\n2,Bay 230\n3,Bay 138\n",
        "Bus,Substation\n-,Bay\n4,Big Spring\n",
        "Bus Name,kV\nBay,230 kV\nBay,138\nSpring,\n",
        "Substation,Active\nBay,TRUE\nElk,FALSE\nBig Spring,TRUE\n",
        "Substation,Status\nElk,Cancelled\nBay,active\nBig Spring,Active\n",
        "Substation,{key}\nElk,No\nBay,Yes\nBig Spring,y\n",
        "Substation,{key},Fibre\nElk,,No\nBay,x,No\nBig Spring,X,Yes\n",
        "Substation,not {key}\nElk,1\nBay,0\nBig Spring,\n",
    ],
)
def test_every_list_is_read_alike_however_it_is_written(listed, key, text):
    assert listed(key, text.format(key=key)) == [2, 3, 4]


@pytest.mark.parametrize(
    "text",
    [
        "Substation,PMU installed\nBay,Yes\nElk,No\n",
        "Substation,Status\nBay,In service\nElk,Retired\n",
        "Substation,Upgraded\nElk,no\nBay,yes\n",
        "Substation,Has PMU?\nBay,1.0\nElk,0.0\n",
        "Substation,PMU\nBay,SEL-421\nElk,none\n",
        "Substation,PMU Status\nBay,Operational\nElk,Planned 2031\nFen,Not installed\n",
        "Substation,Installed,Decommissioned\nBay,2015,\nElk,2009,2020-05-01\n",
        "Substation,Installed,Status\nBay,yes,online\nElk,yes,out of service\nGone,no,removed\n",
        "Substation,State,No. of PMUs\nBay,OK,1\nElk,IN,0\n",
        "Substation,Type\nBay,Existing\nElk,Planned\n",
        "Substation,Asset Status (2025)\nBay,In service\nElk,To be installed\n",
        "Substation,Installed\nBay,Yes (2 racks)\nElk,No (due 2025)\n",
        "Substation,Retirement date\nBay,\nElk,2020-01-01\n",
        "Substation,Zone,Phase,Area\nBay,N,A,0\n",
    ],
)
def test_a_pmu_that_is_not_there_is_not_installed(read, text):
    problem = read("installed", text, placement="substation")
    assert [problem.place_label(unit.place) for unit in problem.installed] == ["Bay"]
    assert not problem.warnings


def test_a_column_of_zeros_and_ones_picks_its_rows(listed):
    assert listed("installed", "bus,pmu\n1,0\n2,1\n3,0\n4,0\n5,0\n6,0\n", PATH) == [2]


def test_one_table_serves_several_keys(read, listed):
    text = "Bus,Installed,Allowed,Required,Cost\n1,Y,Y,N,5\n2,N,N,N,6\n3,N,Y,Y,7\n"
    assert [listed(key, text) for key in ("installed", "forbidden", "must_place")] == [
        [1],
        [2],
        [3],
    ]
    assert read("costs", text).scenario.costs == {1: 5, 2: 6, 3: 7}


def test_a_count_of_pmus_is_honoured(read):
    assert len(read("installed", "Substation,PMUs\nBay,2\n", placement="substation").installed) == 2


def test_a_voltage_picks_among_a_substation_s_buses(listed):
    assert listed("installed", "Substation,kV\nBay,220\n") == [2]


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        (
            "installed",
            "Substation,Status\nBay,Live\nElk,Pending\n",
            "line 3: 'Status' is 'Pending'",
        ),
        ("installed", "Substation,Installed\nAsh,no\nBay,yes\nElk,\n", "line 4: .* is empty"),
        ("installed", f"Substation,Commissioned\nBay,{NEXT_DECADE}\n", "line 2: 'Commissioned' is"),
        ("installed", "Substation,Done up\nBay,no\nElk,yes\n", "does 'Done up' say"),
        ("installed", "Substation,Stage\nBay,Existing\nElk,Pending\n", "'Stage' is 'Pending'"),
        ("installed", "Substation,Kind of\nBay,Existing\nElk,Pending\n", "does 'Kind of' say"),
        ("installed", "Substation,Installed\nBay,removed in 2019 by fire", "'Installed' is 'rem"),
        ("installed", "Substation,Installed\nBay,Q3 2020 target\n", "'Installed' is 'Q3"),
        ("installed", "Bus,x\n1,0\n2,1\n", "does 'x' say"),
        ("installed", "Bus,Priority\n1,Yes\n2,No\n", "does 'Priority' say"),
        ("installed", "ID,Where\n5,Bay\n", "which of 'ID' and 'Where'"),
        ("installed", "Substation\nElk Substation\n", "Did you mean 'Elk'"),
        ("costs", "bus,cost,note\n1,52,500\n", "splits it over two columns.* write 52500"),
        ("costs", "bus,cost\n1,50%\n", "not a number"),
        ("forbidden", "Substation,Status\nBay,Retired\n", "'Status' is 'Retired'"),
        ("forbidden", "Substation,Installed\nBay,1\nElk,0\n", "does 'Installed' say"),
        ("installed", "ID,Name\n4,Elk\n2,Ash\n", "which of 'ID' and 'Name'"),
        ("installed", "ID,Name\n1,PMU-A\n2,PMU-B\n", "which of 'ID' and 'Name'"),
        ("installed", "Substation\nAsh\nBey\n", "line 3: .* no substation Bey. Did you mean 'Bay'"),
        ("installed", "Substation\n4\n", "no substation 4. .* head the column 'bus'"),
        ("installed", "Substation,kV\nBay,500\n", "no bus at 500 kV. Write one of 138, 230"),
        ("installed", "Bus Name\nBay\n", "several buses: 2, 3"),
        ("must_measure", "id,from,to\n2,1,2\n", "does 'id' hold each line's circuit"),
        ("costs", "bus,cost\n1,$5\n2,5 €\n", "line 3: .* one currency"),
        ("costs", "bus,cost,currency\n1,5,USD\n2,5,EUR\n", "has USD, EUR"),
        ("costs", 'bus,cost\n1,"$40,0000"\n2,"$52,500"\n', "line 2: .* not a number"),
        ("costs", "bus;cost\n1;1,5\n2;2.5\n", "line 3: .* another decimal mark"),
        ("costs", "bus,cost\n1,1,5\n", "line 2: this row has 3 cells"),
        ("costs", "bus,cost\n1,1\n01,2\n", "line 3: 01 gives 1 a second value"),
        ("costs", "bus,cost\n1,1\n1.0,2\n", "line 3: 1 is listed twice"),
        ("costs", "bus,cost\n1,-1\n", "negative"),
        ("costs", "bus,cost\n1,1\n2,\n3,1\n", "line 3: 2 has no value"),
        ("costs", "bus,cost\n1,N/A\n", "line 2: 1 has no value"),
        ("costs", "bus,low,high\n1,1,2\n", "which of the columns"),
        ("costs", "1,tbd\n2,1\n3,x\n", "write a header|not a number"),
    ],
)
def test_what_is_unclear_is_asked_about(read, key, text, message):
    with pytest.raises(InputError, match=message):
        read(key, text)


@pytest.mark.parametrize(
    ("key", "text", "warning"),
    [
        ("installed", "Bus,Substation\n1,Elk\n", "name different places in 1 row"),
        ("installed", "Bus,Notes\n1,retired in May\n", "though it says 'retired in May'"),
        ("installed", "Bus,Installed\n1,no\n", "no row of t.csv counts"),
        ("installed", "Site\n2\n", "substations are called so too: 2"),
        ("weights", "Bus,Weight,Status\n1,2,Retired\n2,2,Live\n", "'Status' is not read"),
        ("site_cost", "Bus,Cost,Fibre cost\n1,2,3\n", "'Fibre cost' is not added"),
        ("installed", f"Bus,Year\n1,{NEXT_DECADE}\n", "their date lies ahead"),
        ("must_observe", "Bus,kV\n1,138\n", "another voltage there: 1 at 138 kV"),
        ("site_cost", "Bus,Cost\n1,40.000\n", "'40.000' is read as 40"),
        ("site_cost", "In thousands of dollars\nBus,Cost\n1,40\n", "taken as they stand"),
        ("site_cost", "Bus,Cost,Qty\n1,40,2\n", "not multiplied by 'Qty'"),
        ("weights", "Bus,Priority\n1,1\n", "a higher number weighs more"),
        ("site_cost", "Bus,Cost (k$)\n1,2\n", "multiplied by 1,000"),
    ],
)
def test_what_is_doubtful_is_warned_of(read, key, text, warning):
    budget = {"problem": "max-observe", "budget": 1} if key == "weights" else {}
    assert warning in " ".join(read(key, text, **budget).warnings)


def test_each_heading_that_a_question_suggests_does_what_it_says(listed):
    text = "Bus,Done up\n1,no\n2,yes\n"
    for key in LISTS:
        with pytest.raises(InputError) as asked:
            listed(key, text)
        headings = re.findall(r"'([^']+)'", str(asked.value))[1:]
        assert [listed(key, text.replace("Done up", h)) for h in headings] == [[2], [1], [1, 2]]


@pytest.mark.parametrize("heading", ["Status", "Installed", "Retired"])
def test_each_word_that_a_question_suggests_does_what_it_says(listed, heading):
    text = f"Bus,{heading}\n2,maybe\n"
    with pytest.raises(InputError) as asked:
        listed("installed", text)
    advice = re.search(r"Write (\w+) there .* or (\w+) to .* head it '(.*)'", str(asked.value))
    assert [listed("installed", text.replace("maybe", word)) for word in advice.groups()[:2]] == [
        [2],
        [],
    ]
    assert listed("installed", text.replace(heading, advice[3])) == [2]


@pytest.mark.parametrize(
    "text",
    [
        'substation,cost\nBay,"$40,000"\ndefault,"$52,500"\n',
        "Substation,Cost,Fibre\nBAY,40000,No\nDefault,52500,Yes\n",
        "Substation;Kosten\nBay;40.000 €\nAll others;52.500,00 €\n",
        'Sub Name,Cost (USD),Cost basis\nbay,"40,000",quote\n*,"52,500",guess\n',
        "Substation,Cost\nBay,$40k\ndefault,0.0525M\n",
        "Substation,Cost ($000)\nBay,40\ndefault,52.5\n",
        "Substation,Cost,Unit\nBay,40,kEUR\ndefault,52.5,kEUR\n",
        "Bus\tPMU cost\tSite cost\n2\t1\tCHF 40'000.-\n3\t1\t40 000\ndefault\t1\t52 500\n",
        "ID,Name,Cost\n1,Bay,4e4\n2,default,52500\n",
        "Substation,Cost\n-,(k€)\nBay,40\ndefault,52.5\n",
        "Substation,cost_k\nBay,40\ndefault,52.5\n",
        "Substation,CostMUSD\nBay,0.04\ndefault,0.0525\n",
        "Substation,Cost (10^3 USD)\nBay,40\ndefault,52.5\n",
        'Substation,Cost\nBay,"Rs. 40,000"\ndefault,0.525 lakh\n',
        "Lieu,Montant\nBay,40000\ndefault,52500\n",
        "12,40000\ndefault,52500\n",
        "Substation,Cost,Include\nBay,1,no\nBay,40000,yes\ndefault,52500,yes\n",
    ],
)
def test_costs_are_read_alike_however_they_are_written(read, text):
    for key in ("site_cost", "costs")[: 1 if "Site" in text else 2]:
        scenario = read(key, text, placement="substation").scenario
        assert getattr(scenario, key) == {"Bay": 40000, "default": 52500}


@pytest.mark.parametrize(
    ("cell", "large", "small"),
    [
        ("40,000", 40000, 40),
        ("1,234", 1234, 1.234),
        ("52.500", 52500, 52.5),
        ("$40.000", 40000, 40),
        ("1,250k", 1250000, 1250),
        ("1.234 M€", 1234e6, 1234e3),
    ],
)
def test_each_spelling_that_is_suggested_gives_the_amount_meant(read, cell, large, small):
    with pytest.raises(InputError) as asked:
        read("costs", f"bus;cost\n1;{cell}\n")
    advice = re.search(
        r"Write (.+) if .* thousands, or (.+) if it is the decimal", str(asked.value)
    )
    values = [read("costs", f"bus;cost\n1;{text}\n").scenario.costs[1] for text in advice.groups()]
    assert values == [large, small]


def test_the_heading_that_is_suggested_gives_the_amounts_meant(read):
    bare = 'bus,cost\n1,"40,000"\n2,"1,234"\n'
    with pytest.raises(InputError) as asked:
        read("costs", bare)
    heading = re.search("name the currency: '(.*)'", str(asked.value))[1]
    assert read("costs", bare.replace("cost", heading)).scenario.costs == {1: 40000, 2: 1234}
    titled = "All in k$\nbus,cost\n1,40\n"
    heading = re.search("write '(.*)' as the heading", " ".join(read("costs", titled).warnings))[1]
    assert read("costs", titled.replace("cost", heading)).scenario.costs == {1: 40000}


def test_weights_may_be_powers_or_shares(read):
    keys = {"problem": "max-observe", "budget": 1}
    for text in ("Bus,Weight\n1,0.5 MW\n2,1500 kW\n", "Bus,Weight (%)\n1,50\n2,150%\n"):
        assert read("weights", text, **keys).scenario.weights == {1: 0.5, 2: 1.5}


def test_an_installed_pmu_may_name_its_device(read):
    devices = [{"name": "relay", "channels": 1, "cost": 1}]
    problem = read("installed", "Bus,Device\n1,RELAY\n5,\n", devices=devices)
    assert [unit.device for unit in problem.installed] == [0, None]
    with pytest.raises(InputError, match="line 3: the scenario has no device 'big'"):
        read("installed", "Bus,Device\n1,relay\n5,big\n", devices=devices)
    assert "'Channels' is not read" in read("installed", "Bus,Channels\n1,2\n").warnings[0]


def test_a_workbook_s_formatting_is_not_passed_over(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    buses, installed = book.active, book.create_sheet("Installed")
    buses.title = "Buses"
    for row in (["Substation", "Bus"], ["Ash", 1], [None, 2]):
        buses.append(row)
    buses.merge_cells("A2:A3")
    for row in ([], [None, "Ash"], [None, 4], [None, 6]):
        installed.append(row)
    installed["B3"].font = openpyxl.styles.Font(strike=True)
    installed.row_dimensions[4].hidden = True
    book.save(path := str(tmp_path / "a.xlsx"))
    problem = resolve(Scenario(grid={"path": "ieee14", "buses": path}, installed=path))
    assert sorted(problem.grid.ids(unit.place for unit in problem.installed)) == [1, 2, 4, 6]
    marks = re.findall(r"though (.*?: row \d)", " ".join(problem.warnings))
    assert marks == ["hidden: row 4", "struck through: row 3"]


def test_a_bus_s_cost_refines_that_of_its_substation(read):
    assert read("costs", "Bus,Substation,Cost\n3,,7\n,Bay,5\n").scenario.costs == {2: 5, 3: 7}


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        (
            "from,to,circuit,cost\n1,2,-,3\n2,001,02,4\ndefault,,,9\n",
            {"1-2": 3, "1-2#2": 4, "default": 9},
        ),
        ("From Bus,To Bus,Id,Cost\n1,2,2,4\n", {"1-2#2": 4}),
        ("From Sub Num,To Sub Num,Cost\n15,2,4\n", {"5-6": 4}),
        ("line,cost\nbay-big spring,4\n", None),
        ("1,2,3\n", {"1-2": 3}),
    ],
)
def test_lines_are_named_as_buses_are(read, text, costs):
    if costs is None:
        text, costs = text.replace("bay", "bay 138"), {"3-4": 4}
    assert read("costs", text, placement="line").scenario.costs == costs


def test_the_result_says_what_was_read_and_stands_alone(read, tmp_path):
    read("installed", "Substation,Year,Status\nBay,2019,In service\nElk,2009,Retired\n")
    result = solve(Scenario(grid=GRID, installed=str(tmp_path / "t.csv"), placement="substation"))
    assert result.notes == [
        "installed: t.csv: took 1 of 2 rows. Columns used: 'Substation', 'Status'. "
        "Columns not read: 'Year'. Left out: line 3 (Status: Retired)."
    ]
    assert result.objective == 1
    assert check(Scenario(**result.scenario), result.pmus).passed


@pytest.mark.parametrize(
    "text", ["Event,Substation\nA,BAY\n", "Event,Sub Num\nA,12\n", "Event,Bus\nA,2\nA,3\n"]
)
def test_an_event_may_take_a_whole_substation(read, text):
    assert [event.buses for event in read("contingencies", text).scenario.contingencies] == [[2, 3]]


def test_a_plan_s_own_csv_lists_all_its_sites(listed):
    text = "bus,installed,status,rule\n2,false,optimal,rank\n5,true,optimal,rank\n"
    assert listed("must_place", text) == [2, 5]


def test_each_key_finds_its_sheet(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Read me"])
    for name, rows in {
        "Installed PMUs": [["Bus", "Commissioned"], [2, datetime.date(2019, 1, 2)]],
        "Forbidden": [["Bus"], [4.0]],
        "Prices": [["Bus", "Cost", "Weight"], [1, 1.234, 5]],
    }.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path := str(tmp_path / "a.xlsx"))
    keys = dict.fromkeys(("installed", "forbidden", "costs", "weights"), path)
    scenario = resolve(Scenario(grid=GRID, problem="max-observe", budget=1, **keys)).scenario
    assert [getattr(scenario, key) for key in keys] == [[2], [4], {1: 1.234}, {1: 5}]


@pytest.mark.parametrize("name", ["bay", "BAY ", "002", "12"])
def test_names_in_a_scenario_match_as_those_in_tables_do(name):
    keys = {"installed": name, "site_cost": {"ELK": 3, "Default": 2}}
    problem = resolve(Scenario(grid=GRID, placement="substation", **keys))
    assert problem.selections["installed"] == "1 PMU: Bay"
    assert problem.site_costs == [2, 2, 2, 3, 2]


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("site_cost=$40,000", 40000),
        ("costs=40k", 40000),
        ("budget=1.5M", 1.5e6),
        ("budget=1,000,000", 1e6),
        ("costs={1: '$1,500'}", {1: 1500}),
        ("stages=$10,500,$20,000", [10500, 20000]),
        ("stages=10,500", [10, 500]),
    ],
)
def test_amounts_in_a_scenario_are_read_as_those_in_tables_are(tmp_path, setting, value):
    key, text = setting.split("=")
    (tmp_path / "a.yaml").write_text(f"grid: ieee14\n{key}: {text}\n")
    for scenario in (
        load_scenario("ieee14", parse_overrides([setting])),
        load_scenario(tmp_path / "a.yaml"),
    ):
        found = getattr(scenario, key)
        assert ([stage.budget for stage in found] if key == "stages" else found) == value


@pytest.mark.parametrize(
    "setting", ["site_cost=40,000", "stages=1,000,000", "stages=[$1,500]", "costs={1: $1,500}"]
)
def test_an_amount_that_a_comma_may_split_is_asked_about(setting):
    with pytest.raises(InputError, match="separat"):
        load_scenario("ieee14", parse_overrides([setting]))
