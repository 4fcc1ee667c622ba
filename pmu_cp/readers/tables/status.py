"""Which rows of a table count, by its yes/no, 0/1 and status columns.

A column is honoured where its heading and its words are known for the key that reads the table.
Any other that would divide the rows is asked about.
"""

import datetime
import re
from collections.abc import Sequence

from pmu_cp.errors import InputError, listing
from pmu_cp.readers.tables.cells import Cell, Date, flag_word, yes_or_no
from pmu_cp.readers.tables.columns import Table
from pmu_cp.readers.tables.headings import bus_field, is_remark, line_field, squashed
from pmu_cp.readers.tables.status_words import ANY_LIST, ANY_WORD, LIFECYCLE, PMU, WORDS, Words

_AMOUNTS = ("costs", "site_cost", "weights")
_SUBJECT = f"{PMU}|device|meter|site|sub|substation|bus|line|branch|circuit"
_DRESSING = re.compile(
    rf"(?:is|has|with|date|year)?(?:{_SUBJECT})??(?P<word>.+?)(?:{PMU})?"
    r"(?:flag|yn|yesno|01|10|date|year|on|since|count|status)?"
)
_STATUS = (
    f"({_SUBJECT}|br|row|project|current|op|operational|operating|service|install(ation)?"
    "|asset|equipment|lifecycle|contingency|ctg|event)?"
    r"(status|stat|state|lifecycle|condition|zustand|statut|[eé]tat|estado)(20\d\d)?"
)
_MAY_BE_STATUS = (
    "(lifecycle|project)?(state|condition|stage|phase)|type|category|class|service|availability"
    "|progress|priority|requirement|[eé]tat|estado"
)
"""Headings under which the words show whether it is a status. A state may be Texas, or OK."""
_DATA = re.compile(
    r".*(cost|price|capex|weight|priority|rank|tier|year|kv|mw|mva|id|no|num|number|index)"
    r"|region|phases?|channels|circuits|stage|placement|rewired|probability|unnamed\d+|"
)
_NOUNS = ("pmu", "meter", "use", "study")
"""Headings of a yes or no, or else of a name or a purpose."""
_FEATURE = re.compile(r"fib(re|er)|comms|communication|telecom|gps|gnss|clock|scada|underground")
_REMARK = re.compile(r"[(,;:]| [-\N{EN DASH}] ")
"""What sets a remark off from a word, as in 'No (due 2025)'."""
_HEDGED = re.compile(
    r"\b(no|not|due|target|expected|pending|scheduled|until|was|by|if|tbc|ordered)\b|\?",
    re.IGNORECASE,
)
_SINCE = re.compile(r"(install(ation)?|commissioning|start|cod|isd)?(year|date)?")
_GONE = re.compile(
    r"\b(retired|decommissioned|removed|dismantled|cancell?ed|planned|proposed|out of service"
    r"|not (yet )?(installed|in service))\b",
    re.IGNORECASE,
)


def keep_counting_rows(table: Table, key: str, groups: Sequence[object] = ()) -> None:
    """Leave out the rows that a column says no to. Call it once all other columns are taken.

    `key` is the scenario's key. Among rows of one of the `groups`, a blank follows the row above.
    """
    name = key.rpartition(".")[2]
    words = WORDS.get(key.removeprefix("stages.").partition(".")[0], ANY_LIST) | Words(
        squashed(name), "(?!)"
    )
    columns = {column: _filled_down(table.written(column), groups) for column in table.unread()}
    reasons: list[str | None] = [None] * len(table.rows)
    has_own = False
    for column, cells in columns.items():
        heading = table.headings[column]
        sense = _sense(heading, words)
        if sense is None and (key in _AMOUNTS or not _is_status(heading, cells, words)):
            continue
        if not any(cell != "" for cell in cells) and _sense(heading, ANY_LIST) == sense:
            continue
        if squashed(heading) in _NOUNS and all(_is_label(cell, words) for cell in set(cells)):
            table.warn(f"'{heading}' is taken for a label, so rows count whatever it says.")
            continue
        table.used.add(column)
        has_own |= sense is not None and _sense(heading, ANY_LIST) is None
        verdicts = _verdicts(table, column, cells, words, sense, name)
        for position, cell in enumerate(cells):
            if not verdicts[cell] and not reasons[position]:
                shown = "a date" if isinstance(cell, Date) else cell
                reasons[position] = f"{heading}: {'empty' if cell == '' else shown}"
    for column in table.unread():
        kept = [cell for cell, reason in zip(columns[column], reasons) if not reason]
        _question(table, column, kept, words, name, is_settled=has_own)
    table.leave_out(reasons)


def _filled_down(cells: list[Cell], groups: Sequence[object]) -> list[Cell]:
    above: dict[object, Cell] = {}
    for position, group in enumerate(groups):
        cells[position] = above[group] = (
            above.get(group, "") if cells[position] == "" else cells[position]
        )
    return cells


def _sense(heading: str, words: Words) -> bool | None:
    """Whether a yes under this heading takes a row or leaves it out."""
    word = squashed(heading)
    if re.fullmatch(_STATUS, word):
        return None
    core = _DRESSING.fullmatch(word)
    bare = [word, core["word"], re.sub(f"^({_SUBJECT})", "", core["word"])] if core else []
    return next((sense for text in bare if (sense := words.verdict(text)) is not None), None)


def _is_status(heading: str, cells: Sequence[Cell], words: Words) -> bool:
    word = squashed(heading)
    if word in ("state", "condition") and any(_is_flag(cell) for cell in set(cells)):
        return True
    if re.fullmatch(_MAY_BE_STATUS, word):
        return any(_is_worded(cell, words) for cell in set(cells))
    return bool(re.fullmatch(_STATUS, word))


def _is_flag(cell: Cell) -> bool:
    """A bare yes or no that is no code for something else, as IN and N may be."""
    return _plainly(cell) is not None and (len(str(cell)) > 2 or not str(cell).isalpha())


def _is_worded(cell: Cell, words: Words) -> bool:
    """Whether a cell states a status in words, as 'Retired' does. 'Critical' may be a reason."""
    if len(str(cell)) <= 2 or _plainly(cell) is not None or (said := _said(cell, words)) is None:
        return False
    return not said or _said(cell, LIFECYCLE) is not None


def _said(cell: Cell, words: Words) -> bool | None:
    """What a cell says by itself, as 'No' and 'Retired 2021' do."""
    if (verdict := _plainly(cell)) is not None:
        return verdict
    if (head := _REMARK.split(str(cell), maxsplit=1)[0].strip()) not in ("", str(cell)):
        is_plain = not _GONE.search(str(cell)) or _said(head, words) is False
        if is_plain and not head[0].isdigit() and (verdict := _said(head, words)) is not None:
            return verdict
    word = re.sub(r"(in|since|on|for|q[1-4])?\d*$", "", squashed(cell)) or "?"
    return next((v for w in (squashed(cell), word) if (v := words.verdict(w)) is not None), None)


def _plainly(cell: Cell) -> bool | None:
    """A bare yes or no. A closed substation is not a closed line."""
    word = flag_word(cell)
    return yes_or_no(cell) if (len(word) < 6 or word == "falsch") and word != "open" else None


def _verdicts(
    table: Table, column: int, cells: Sequence[Cell], words: Words, sense: bool | None, name: str
) -> dict[Cell, bool | None]:
    """For each value in a column, whether its rows count."""
    heading, verdicts = table.headings[column], dict[Cell, bool | None]()
    for cell in dict.fromkeys(cells):
        if (plain := _plainly(cell)) is not None:
            verdicts[cell] = plain == (sense is not False)
        elif sense is None and len(table.keys) == 2 and flag_word(cell) in ("open", "closed"):
            verdicts[cell] = None if name in ("forbidden", "contingencies") else yes_or_no(cell)
        elif cell != "":
            verdicts[cell] = _said(cell, words)
            if verdicts[cell] is None and sense is not None and _is_fact(cell):
                verdicts[cell] = sense
    written = [row.cells[column] if column < len(row.cells) else "" for row in table.rows]
    if blanks := {str(text).lower() for text, cell in zip(written, cells) if cell == ""}:
        # A blank means no beside ticks, and under 'retired' or 'skip'. Beside a 'No' it is open.
        are_ticks = bool(verdicts) and all(map(_plainly, verdicts))
        is_no = blanks <= {"none", "-", *([""] if are_ticks else [])}
        verdicts[""] = True if sense is False else False if is_no else None
    unclear = [
        position
        for position, cell in enumerate(cells)
        if verdicts[cell] is None
        or (sense is not None and _lies_ahead(cell) and verdicts[cell] == sense)
    ]
    if unclear:
        shown = dict.fromkeys(
            "a date ahead" if isinstance(cell, Date) else f"'{cell}'" if cell != "" else "empty"
            for cell in map(written.__getitem__, unclear)
        )
        takes, leaves = ("no", "yes") if sense is False else ("yes", "no")
        raise table.sheet.fault(
            table.rows[unclear[0]],
            f"'{heading}' is {listing(shown, 8)}, which does not say whether a row counts for "
            f"{name}. Write {takes} there to take the row, or {leaves} to leave it out. "
            f"If the column has no bearing, head it 'note: {heading}'.",
        )
    return verdicts


def _is_label(cell: Cell, words: Words) -> bool:
    return cell != "" and _said(cell, words) is None and not _is_fact(cell)


def _is_fact(cell: Cell) -> bool:
    """A date, a count or a model under 'Installed' says that it is."""
    text = str(cell)
    if _GONE.search(text) or _HEDGED.search(text):
        return False
    return isinstance(cell, Date) or (bool(re.search("[1-9]", text)) and not text.startswith("-"))


def _lies_ahead(cell: Cell) -> bool:
    year = re.search(r"(?<!\w)20[2-7]\d(?!\d)", str(cell))
    number = cell.year if isinstance(cell, Date) else int(year[0]) if year else None
    return number is not None and number > datetime.date.today().year


def _question(
    table: Table, column: int, cells: Sequence[Cell], words: Words, name: str, *, is_settled: bool
) -> None:
    """Ask about a column that is not read and could divide the rows, or warn of it."""
    heading, values = table.headings[column], set(cells)
    word, filled = squashed(heading), values - {""}
    field = bus_field(heading) or line_field(heading)
    is_data = _DATA.fullmatch(word) and _sense(heading, ANY_WORD) is None
    if name == "installed" and word and _SINCE.fullmatch(word) and any(map(_lies_ahead, filled)):
        table.warn(
            f"'{heading}' is not read, so rows count though their date lies ahead. To leave "
            f"some out, add a yes/no column '{name}'."
        )
    said = {cell: _said(cell, words) for cell in filled} if len(filled) <= 12 else {}
    if is_data or field not in (None, "status", "out"):
        # An area may be 0 or 1, and a zone N. Only a yes beside a no shows that it is no data.
        is_open = field in ("x", "y") or not any(str(cell)[:1].isdigit() for cell in filled)
        if not (is_open and {True, False} == set(said.values())):
            return
    if not filled:
        return
    divides = bool(said) and None not in said.values()
    divides = divides and (False in said.values() or ("" in values and all(map(_plainly, filled))))
    is_mixed = len(said) > 1 and None in said.values() and not word.startswith("reason")
    divides |= is_mixed and any(_is_worded(cell, words) for cell in said)
    is_foreign = _sense(heading, ANY_WORD) is not None
    if name in _AMOUNTS:
        matters = _is_status(heading, cells, ANY_LIST) and len(values) > 1
        if matters or (is_foreign and said and None not in said.values()):
            table.warn(
                f"'{heading}' is not read for {name}, so every row counts. To list sites by it, "
                "give the table under installed, forbidden or must_place too."
            )
    elif divides and not (is_remark(heading) or _FEATURE.search(word)):
        if not is_settled:
            raise InputError(
                f"{table.sheet.source}: does '{heading}' say which rows count for {name}? If yes "
                f"there takes a row, head it '{name}'; if it leaves one out, 'not {name}'; if it "
                f"has no bearing, 'note: {heading}'."
            )
        if not is_foreign:
            table.warn(f"'{heading}' is not read, so rows count whatever it says.")
    elif not word.startswith("note") or word in ("note", "notes"):
        if doubts := [f"'{cell}'" for cell in dict.fromkeys(cells) if _GONE.search(str(cell))]:
            table.warn(
                f"'{heading}' is not read, so rows count though it says {listing(doubts, 5)}. "
                f"To leave some out, add a yes/no column '{name}'."
            )
        elif (divides and not is_remark(heading)) or (word.endswith("status") and len(values) > 1):
            table.warn(f"'{heading}' is not read, so rows count whatever it says.")
