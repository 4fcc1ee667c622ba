"""The usual spellings of column headings and of graph attributes."""

import re
from collections.abc import Sequence
from functools import lru_cache

from pmu_cp.readers.tables.spelling import Kind

_NOUN = "(bus|busbar|node|vertex|station|substation|knoten)"
_NUMBER = "(id|no|nr|num|number|index|idx|code)"
_STATUS = "(br|branch|line|bus)?(status|stat|state)|(in|is)service|(is)?(closed|active|enabled)"
_OUT = "(is)?(open|outofservice|outaged?|disabled|underconstruction)"
_LABEL = f"({_NUMBER}|name)?"
LABELS = ("substation", "area", "zone", "owner")
BUS_FIELDS = {
    "substation": f"(bus)?(substation|station|sub|umspannwerk|poste|subestaci[oó]n){_LABEL}",
    "area": f"(bus|control)?area{_LABEL}",
    "zone": f"(bus|loss)?zone{_LABEL}",
    "owner": f"(bus)?owner{_LABEL}",
    "has_generator": "hasgen(erator|eration)?",
    "has_load": "hasload",
    "has_hvdc": "(has|is)?hvdc(terminal)?",
    "unit_mva": "(largest|max)?unit(size)?mva",
    "plant_mva": "plant(size)?mva",
    "generation_mva": "(gen|generation|generator|installed)mva",
    "name": f"{_NOUN}?(name|label)",
    "zero_injection": "(is)?(zeroinjection|zeroinj|zi|zib|zin)(bus|node)?",
    "kv": "(base?|nom|nominal|rated|vn|un|v|u|(base|nom|nominal)?voltage(level)?)?kv(level)?"
    "|[vu]nom|vn|(base|nom|nominal)volt(age)?|voltagelevel",
    "x": "x|xcoord(inate)?",
    "y": "y|ycoord(inate)?",
    "longitude": "(sub(station)?)?(lon|long|lng|longitude)(deg|degrees)?",
    "latitude": "(sub(station)?)?(lat|latitude)(deg|degrees)?",
    "position": "pos|position",
    "injection": "(net)?injection(pu)?",
    "slack": "(is)?(slack|swing)(bus)?",
    "type": "(bus)?type|ide",
    "load": "((p|active|[mk]w)?(load|demand)p?|pd|pl)(mw|kw|pu)?",
    "reactive_load": "((q|reactive|[mk]var)(load|demand)|(load|demand)q|qd|ql)(mvar|kvar|pu)?"
    "|load[mk]var",
    "generation": "((p|active|[mk]w)?(gen|generation)p?|pg)(mw|kw|pu)?",
    "reactive_generation": "((q|reactive|[mk]var)(gen|generation)|genq|qg)(mvar|kvar|pu)?"
    "|gen(eration)?[mk]var",
    "status": _STATUS,
    "out": _OUT,
}
VOLTAGE = "(base|nom|nominal)?voltagev?"
"""A heading that may or may not stand for the voltage level."""
LINE_FIELDS = {
    "circuit": f"(line)?(circuit|ckt|cct){_NUMBER}?",
    "reactance": "(br|line|series)?(x|reactance|reactancex)(pu)?",
    "tap": "tap|(tap|tr|turns|transformer)?ratio",
    "type": "(line|branch|element|device|branchdevice)?(type|kind)",
    "transformer": "(is)?(transformer|trafo|xfmr|trans)",
    "parallel": "parallel|numparallel|circuits|numberofcircuits",
    "status": _STATUS,
    "out": _OUT,
}
_ENDS = (
    *(("from", "to"), ("source", "target"), ("src", "dst"), ("start", "end"), ("f", "t")),
    *(("sending", "receiving"), ("origin", "destination"), ("source", "destination")),
    *(("von", "nach"), ("0", "1"), ("1", "2"), ("a", "b"), ("i", "j"), ("u", "v")),
)
_NODE_ID = f"(bus|busbar|node|vertex|knoten)({_NUMBER}|i)?|vid"
_SUBSTATION = "(sub|substation|station|ss|umspannwerk|poste|subestaci[oó]n|subesta[cç][aã]o)s?"
_OF_A_PMU = "(pmu|installed|existing|candidate|forbidden)?"
PLACE_HEADINGS: dict[Kind, str] = {
    "bus": f"{_OF_A_PMU}({_NODE_ID}|buses|nodes)",
    "bus name": "(bus|busbar|node|knoten)(name|label)s?",
    "substation": f"{_OF_A_PMU}{_SUBSTATION}(names?)?|nameof{_SUBSTATION}",
    "substation number": f"{_SUBSTATION}{_NUMBER}",
    "place": f"{_OF_A_PMU}(site|location|facility|standort)s?(name)?|names?",
    "id": f"(site|location)?{_NUMBER}",
}
"""The headings of a column that names buses or substations, the surest first."""
_KNOWN = re.compile(
    "|".join(PLACE_HEADINGS.values())
    + "|.*(cost|price|weight|install|year|date|comment|note|description).*|from|to"
)
_BUS_ID = (_NODE_ID, f"{_NOUN}({_NUMBER}|i)?", f"{_NUMBER}|site|location", f"{_NOUN}?name")


@lru_cache(maxsize=1024, typed=True)
def squashed(heading: object) -> str:
    """'From Bus (No.)' as 'frombusno'."""
    return re.sub(r"[\W_]+", "", str(heading)).lower()


@lru_cache(maxsize=1024)
def bus_field(heading: str) -> str | None:
    return _field(heading, BUS_FIELDS)


@lru_cache(maxsize=1024)
def line_field(heading: str) -> str | None:
    return _field(heading, LINE_FIELDS)


def _field(heading: str, fields: dict[str, str]) -> str | None:
    word = squashed(heading)
    return next((field for field, pattern in fields.items() if re.fullmatch(pattern, word)), None)


def end_columns(headings: Sequence[object]) -> list[list[int]]:
    """The columns that could be a line's first end and those for its second, or nothing."""
    words = [squashed(heading) for heading in headings]
    for tail in (f"{_NUMBER}?", "name"):
        for pair in _ENDS:
            noun = f"({_NOUN}|sub|end|terminal|v(?=id))" + ("" if pair[0].isdigit() else "?")
            patterns = (f"({noun}{_NUMBER}?{e}|{e}(end)?{noun}){tail}" for e in pair)
            found = [_matching(pattern, words) for pattern in patterns]
            if all(found):
                return found
    return []


def bus_columns(headings: Sequence[object]) -> list[list[int]]:
    """The columns that could be the bus's id, or nothing."""
    words = [squashed(heading) for heading in headings]
    return next(([found] for pattern in _BUS_ID if (found := _matching(pattern, words))), [])


def listed_bus_columns(headings: Sequence[object]) -> list[list[int]]:
    """As `bus_columns`, in a table where a substation is data about a bus."""
    words = [squashed(heading) for heading in headings]
    patterns = (_NODE_ID, _NUMBER, "(bus|busbar|node)?name")
    return next(([found] for pattern in patterns if (found := _matching(pattern, words))), [])


def is_known(heading: object) -> bool:
    """Whether a cell reads as the heading of a column in some kind of table."""
    word = squashed(heading)
    return bool(_KNOWN.fullmatch(word) or is_heading(word))


def is_remark(heading: str) -> bool:
    """Whether a column is for people only, as one headed 'note: fibre' is."""
    return squashed(heading).startswith(("note", "comment", "remark", "description"))


def is_heading(text: str) -> bool:
    """Whether words that spaces separate, such as 'From Bus', belong to one heading."""
    end = "|".join(word for pair in _ENDS for word in pair if len(word) > 1)
    key = f"({end}){_NOUN}({_NUMBER}|name)?|{_NOUN}({_NUMBER}|{end}|[012])"
    return bool(re.fullmatch(key, squashed(text)) or bus_field(text) or line_field(text))


def _matching(pattern: str, words: Sequence[str]) -> list[int]:
    return [column for column, word in enumerate(words) if re.fullmatch(pattern, word)]
