import pytest

from tests.readers.contingencies.support import FILES, RING, TRANSFORMER, read
from tests.readers.support import refused

EVENTS = {"Tower": ["1-2", "1-2#B"], "Süd": [8], "Cedar": [], "Corridor": ["5-6"]}


def test_rows_of_one_name_are_one_event():
    assert read(FILES / "valley.csv") == (EVENTS, "")


@pytest.mark.parametrize(
    ("text", "events"),
    [
        ("name;from;to\nA;1;2\n;3;8\nB;2;5", {"A": ["1-2", "1-2#B", "3-8"], "B": ["2-5#2"]}),
        ("from,to,ckt\n1,2,B\n2,5,1", {"line 2": ["1-2#B"], "line 3": []}),
        ('event,lines,buses\nA,"1-2#B, 3-8",4 5\nB,,FIR', {"A": ["1-2#B", "3-8", 4, 5], "B": [8]}),
        ("id,from,to,tertiary,circuit\n7,2,3,4,1", {"7": TRANSFORMER}),
        ("name,type,bus\nA,bus,FIR\nB,load,FIR", {"A": [8], "B": []}),
        ("name,type,from,to\nA,Bus,8,\nB,Unit,1,", {"A": [8], "B": []}),
        ("name,bus,generator bus\nA,,5", {"A": []}),
        ("From Bus Number,To Bus Number,Id\n1,2,1\n3,8,1", {"line 2": ["1-2"], "line 3": ["3-8"]}),
        ("Name,From Bus,To Bus,Id\nsecond,1,2,b", {"second": ["1-2#B"]}),
        ("from,to,id\n1,2,101\n3,8,101", {"101": ["1-2", "1-2#B", "3-8"]}),
        ("name,from,to,k,ckt,bus\nA,003,8,0,01,-\nB,N/A,N/A,,,fir", {"A": ["3-8"], "B": [8]}),
        ("name,bus,skip\nA,3,NO\nB,4,YES\n,5,\nC,8,NO", {"A": [3], "C": [8]}),
        ("name,bus,status\nA,3,1\nB,4,0", {"A": [3]}),
        ("name,from,to,status\nA,3,8,Open", {"A": ["3-8"]}),
        ("Event ID,Name,From,To\n7,West,3,8\n7,East,2,5", {"7": ["2-5#2", "3-8"]}),
        ("Name,From,To,Line No\nA,1,2,B", {"A": ["1-2#B"]}),
        ("name,bus\n-,3\n-,8", {"line 2": [3], "line 3": [8]}),
        ("bus\n3\n8", {"line 2": [3], "line 3": [8]}),
    ],
)
def test_the_usual_layouts(listed, text, events):
    assert listed(text, "a.csv") == (events, "")


def test_an_event_s_name_may_be_spelled_in_several_ways(listed):
    events, warnings = listed("name,bus\nTower 1,3\nTOWER  1,8", "a.csv")
    assert (events, "are read as one event" in warnings) == ({"Tower 1": [3, 8]}, True)


def test_circuits_are_those_that_results_show(listed):
    assert listed("name,line\nA,1-2#1", "a.csv", RING) == ({"A": ["1-2"]}, "")


def test_what_is_not_applied_is_warned_of(listed):
    text = "name,action,type,bus,season\nA,open,,8\nA,close,,3\nA,,relay,4\nB,,,,winter"
    events, warnings = listed(text, "a.csv")
    assert events == {"A": [8]}
    for part in ("'season' (column 5)", "3' (line 3)", "4' (line 4)", "no element: 'B' (line 5)"):
        assert part in warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,from,to\nA,1,", "line 2: a branch needs both its ends"),
        ("name,from,to\n,1,2", "line 2: the event has no name"),
        ("name,line,bus\nA,1-3,70", r"branch 1-3 \(line 2\), bus 70 \(line 2\)"),
        ("from,to,id\n1,2,1\n3,8,1\n1,2,7", "does 'id' hold each line's circuit"),
        ("name,from,to,status\nA,1,2,open\nB,3,8,closed", "'status' is 'open', 'closed'"),
        ("A,1,2\nB,2,3", "Write the header"),
        ("name,from,to\n", "no row under the header"),
    ],
)
def test_a_broken_table_is_refused(listed, text, message):
    with refused(message):
        listed(text, "a.csv")


def test_a_workbook_has_its_events_on_the_sheet_that_says_so(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in (["from", "to"], [3, 8]):
        book.active.append(row)
    sheet = book.create_sheet("Contingencies")
    for row in (["Summer list"], [], ["Name", "From", "To", "Ckt"], [12, 1.0, 2, 1]):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert read(tmp_path / "a.xlsx") == ({"12": ["1-2"]}, "")
