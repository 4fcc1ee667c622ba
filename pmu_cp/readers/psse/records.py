"""The records of a PSS/E RAW file, sorted into its sections."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pmu_cp.errors import InputError

OLDEST, NEWEST = 29, 36
# A name may hold quotes. Its last one is told by what follows, and by less where that fails.
_FIELDS = [
    re.compile(rf"""\s*('.*?'(?={after})|"[^"]*"|[^\s,'"/]*)\s*(,|/.*|)""")
    for after in (
        r"""\s*(?:,|$|/(?![^']*'\s*,))|\s+(?:[-+.\d"]|'(?!\s*,))""",
        r"\s*(?:[,/]|$)",
        r"[\s,/]|$",
    )
]
_BUS_RECORD = re.compile(r"\s*\d+[\s,]+'.*'[\s,]+\d+\.\d*[\s,]+[1-4]\s*([\s,]|$)")
_HARMLESS_SECTION = re.compile("load type|interface|mutual|rating|droop|breaker duty|system.wide")
_BEGIN = re.compile(r"BEGIN(?:NING)?(?: OF)? +(.+?) +DATA", re.IGNORECASE)
# Each section, with the words that announce it, and the first and last revision that has it here.
_SECTIONS = (
    ("bus", "bus", 29, 36),
    ("load", "load", 29, 36),
    ("fixed shunt", "(fixed )?(bus )?shunt", 31, 36),
    ("droop control", ".*droop.*", 36, 36),
    ("generator", "gen(erator)?( bus)?|machine|source", 29, 36),
    ("rating set", ".*rating.*", 36, 36),
    ("branch", "(non.?transformer )?branch|line", 29, 36),
    ("switch", "(system )?switching device", 34, 36),
    ("transformer", "transformer( branch)?", 29, 36),
    ("area", "area.*", 29, 36),
    ("two-terminal DC", "(two|2).terminal.*", 29, 36),
    ("VSC", "vsc.*|voltage source.*", 29, 36),
    ("switched shunt", "switched shunt", 29, 30),
    ("impedance correction", ".*correction.*", 29, 36),
    ("multi-terminal DC", "multi.?terminal.*", 29, 36),
    ("multi-section line", "multi.?section.*", 29, 36),
    ("zone", "zone", 29, 36),
    ("transfer", "inter.?area.*", 29, 36),
    ("owner", "owner", 29, 36),
    ("FACTS", "facts.*", 29, 36),
    ("switched shunt", "switched shunt", 31, 36),
    ("GNE", "gne.*", 32, 36),
    ("induction machine", "induction.*", 33, 36),
    ("substation", "substation", 34, 36),
)


class Record(NamedTuple):
    source: object
    line: int
    fields: list[str]
    """Text keeps its quotes."""
    comment: str = ""
    names: Sequence[str] = ()
    """The fields' names, where the record is a row of a RAWX table."""

    def fault(self, message: str) -> InputError:
        return InputError(
            f"{self.source}, {'row' if self.names else 'line'} {self.line}: {message}"
        )

    def raw(self, position: int) -> str:
        return self.fields[position] if position < len(self.fields) else ""

    def text(self, position: int, default: str = "") -> str:
        text = self.raw(position)
        if self.is_quoted(position):
            text = text[1:-1].replace("''", "'")
        return text.strip() or default

    def is_quoted(self, position: int) -> bool:
        return self.raw(position).startswith(("'", '"'))

    def number(self, position: int, default: float = 0.0) -> float:
        try:
            value = float(self.raw(position).upper().replace("D", "E") or default)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self._wrong(position, "a number")
        return value

    def size(self, position: int) -> float | None:
        """A number that no bus or line depends on, so that the field may hold anything."""
        try:
            return float(self.raw(position).upper().replace("D", "E"))
        except ValueError:
            return None

    def whole(self, position: int, default: int | None = None) -> int:
        value = self.number(position, math.nan if default is None else default)
        if not value.is_integer():
            raise self._wrong(position, "a whole number")
        return int(value)

    def bus(self, position: int) -> int:
        """A minus sign marks the metered end."""
        return abs(self.whole(position))

    def code(self, position: int, default: int, highest: int = 1) -> int:
        if not 0 <= (value := self.whole(position, default)) <= highest:
            raise self._wrong(position, f"a code from 0 to {highest}")
        return value

    @property
    def ends_section(self) -> bool:
        return self.raw(0) == "0" and not re.match(r"[-+.\d]", self.raw(1))

    def _wrong(self, position: int, wanted: str) -> InputError:
        fault = f"must be {wanted}, not {self.raw(position) or 'empty'}. Correct it"
        if self.names:
            return self.fault(f"{self.names[position]} {fault}.")
        return self.fault(
            f"field {position + 1} {fault}, or the revision in the file's first line."
        )


class Substation(NamedTuple):
    head: Record
    nodes: list[Record]
    switches: list[Record]
    terminals: list[Record]


class Sections:
    """`sections` holds, for each element, the records that describe it."""

    def __init__(self, source: object, revision: int) -> None:
        self.source = source
        self.revision = revision
        self.base_mva = 100.0
        self.sections: dict[str, list[list[Record]]] = defaultdict(list)
        self.substations: list[Substation] = []
        self.unread: list[str] = []


class RawFile(Sections):
    def __init__(self, text: str, source: object) -> None:
        super().__init__(source, NEWEST)
        lines = [pair for pair in enumerate(text.split("\n"), 1) if not _is_legend(pair[1])]
        start = next((n for n, (_, line) in enumerate(lines) if line.strip()), None)
        if start is None:
            raise InputError(f"{source}: the file is empty. Is this the right file?")
        header = _record(source, *lines[start])
        for number, title in lines[start + 1 : start + 3]:
            if _BUS_RECORD.match(title):
                raise InputError(
                    f"{source}, line {number}: this bus record stands where a title is expected. "
                    "Two title lines, which may be empty, follow the first line. Add them."
                )
        ends = (line for _, line in lines if line.lstrip().startswith("0"))
        self._announced = {_announced(words) for end in ends for words in _BEGIN.findall(end)}
        records = (_record(source, *pair) for pair in lines[start + 3 :])
        self._records = (record for record in records if record.fields)
        self._section = "bus"
        self.base_mva = header.number(1, 100.0) or 100.0
        first = self._next()
        self.revision = _revision(header, first)
        if self.revision <= 30 and not header.number(2) and _is_older(text):
            raise header.fault(
                f"this is laid out as revision {OLDEST - 1} or older, with its transformers among "
                f"the branches. Revisions {OLDEST} to {NEWEST} are read: save it as one."
            )
        if self.revision >= 34 and (first.ends_section or first.raw(0).isalpha()):
            while not first.ends_section:
                first = self._next()
            first = self._next()
        self._read_sections(first)

    def _read_sections(self, first: Record) -> None:
        order = [name for name, _, low, high in _SECTIONS if low <= self.revision <= high]
        record: Record | None = first
        seen, position, says_it_ends = set(), 0, False
        while record and record.raw(0).upper() != "Q":
            seen.add(self._section)
            while not record.ends_section:
                if record.raw(0).upper() == "Q":
                    return
                self._add(record)
                record = self._next()
            position = order.index(self._section) + 1 if self._section in order else position
            begin = _BEGIN.search(record.comment)
            self._section = self._following(order[position:], begin and _announced(begin[1]))
            says_it_ends = "END" in record.comment.upper() and not begin
            record = next(self._records, None)
        if record is None and (missing := [name for name in order[position:] if name not in seen]):
            if "FACTS" in missing:
                raise self._cut_short()
            if missing != ["GNE"] and not (says_it_ends and self._announced):
                self.unread.append(
                    f"whatever follows, as the file ends without Q ({missing[0]} data)"
                )

    def _following(self, later: list[str], announced: str | None) -> str:
        """Other words for the section that is due mean that one, unless it is announced too."""
        due = next(iter(later), "trailing")
        if not announced:
            return due
        if _is_known(announced) or _HARMLESS_SECTION.search(announced):
            return announced
        return announced if due in self._announced or not later else due

    def _add(self, first: Record) -> None:
        section, more = self._section, 0
        if section == "substation":
            parts = [list(self._until_end()) for _ in range(3)]
            self.substations.append(Substation(first, *parts))
            return
        if section == "transformer":
            more = 4 if first.whole(2, 0) else 3
        elif section in ("two-terminal DC", "VSC"):
            more = 2
        elif section == "multi-terminal DC":
            more = sum(first.whole(position) for position in (1, 2, 3))
        elif section == "GNE":
            counts = 3 + first.code(2, 1, 100)
            more = sum(math.ceil(first.whole(counts + n, 0) / 10) for n in range(3))
            more += not first.raw(counts + 3)
        elif not (
            section in self.sections or _is_known(section) or _HARMLESS_SECTION.search(section)
        ):
            self.unread.append(f"the {section} data from line {first.line}")
        self.sections[section].append([first, *(self._next() for _ in range(more))])

    def _until_end(self) -> Iterator[Record]:
        while not (record := self._next()).ends_section:
            yield record

    def _next(self) -> Record:
        if (record := next(self._records, None)) is None:
            raise self._cut_short()
        return record

    def _cut_short(self) -> InputError:
        return InputError(
            f"{self.source}: the file ends in the {self._section} data. Is it cut short? "
            "A whole RAW file ends with a line Q."
        )


def _is_legend(line: str) -> bool:
    return line.lstrip().startswith("@!")


def _is_known(section: str) -> bool:
    return any(section == name for name, _, _, _ in _SECTIONS)


def _is_older(text: str) -> bool:
    """Up to revision 28 a branch has a ratio and an angle, so its status is two fields later."""
    branch = r"^ *-?\d+ *, *-?\d+ *, *'?\w{0,2} *'? *(,[^,'\n]*){10}, *-?\d*\.\d*,[^,\n]*, *[01]\b"
    return bool(re.search(rf"END OF BRANCH DATA.*ADJUSTMENT|{branch}", text, re.MULTILINE | re.I))


def _record(source: object, number: int, line: str) -> Record:
    line = line.rstrip()
    for pattern in _FIELDS:
        fields: list[str] = []
        at, comment = 0, ""
        while at < len(line) and (found := pattern.match(line, at)) and found.end() > at:
            at = found.end()
            if found[1] or found[2] == ",":
                fields.append(found[1])
            comment = found[2]
        if at == len(line):
            return Record(source, number, fields, comment)
    raise InputError(f"{source}, line {number}: a quotation mark is not closed. Close it.")


def _revision(header: Record, first: Record) -> int:
    noted = re.search(r"PSS\S{0,6}E-(\d\d)", header.comment)
    revision = int(header.number(2, 0)) or (int(noted[1]) if noted else 0)
    # Up to revision 30, a bus record has its shunt where later ones have the area.
    if not revision and first.is_quoted(1) and "." in first.raw(4):
        return 30
    # In the oldest revisions, a bus's name comes after its numbers.
    if not revision and not first.is_quoted(1) and any(map(first.is_quoted, (8, 9))):
        raise header.fault(
            f"this is laid out as a revision older than {OLDEST}, with each bus's name after its "
            f"numbers. Revisions {OLDEST} to {NEWEST} are read: save it as one."
        )
    if not OLDEST <= revision <= NEWEST:
        problem = f"revision {revision} is not read" if revision else "the revision is not stated"
        raise header.fault(
            f"{problem}. PSS/E RAW files of revisions {OLDEST} to {NEWEST} start like: 0, 100.0, 33"
        )
    return revision


def _announced(words: str) -> str:
    """The section that a comment such as 'END OF BUS DATA, BEGIN LOAD DATA' names."""
    words = " ".join(words.lower().split())
    return next((name for name, sign, _, _ in _SECTIONS if re.fullmatch(sign, words)), words)
