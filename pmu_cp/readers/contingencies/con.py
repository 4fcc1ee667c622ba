"""PSS/E contingency description files, with the spellings of TARA and PowerWorld."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path

from pmu_cp.readers.contingencies.automatic import ORDERS, Rules
from pmu_cp.readers.contingencies.equipment import Equipment
from pmu_cp.readers.contingencies.events import (
    ADDS_EQUIPMENT,
    NOT_UNDERSTOOD,
    Collector,
    Loss,
    Unread,
)
from pmu_cp.readers.contingencies.statements import Statement, grammar, read_statements, unclosed
from pmu_cp.readers.contingencies.subsystems import Subsystems

_OPEN = "(OPEN|TRIP|DISCONNECT|REMOVE|OPENFROM|OPENTO)"
_CIRCUIT = "( (CIRCUITS?|CIRCUT|CKT|ID) <circuit>)?"
_ENDS = f"(BUS )?<a> TO (BUS )?<b>( TO (BUS )?<c>)?{_CIRCUIT}"
_GENERATOR = "MACHINE|UNIT|GENERATOR|GEN"
_QUANTITY = "(?P<quantity>GENERATION|GEN|LOAD[PQ]?|SHUNT)"
_AMOUNT = r"(?P<amount>[-+]?(\d+\.?\d*|\.\d+)) ?(?P<unit>PERCENT|%|MW|MVAR|MVA)"
_DISPATCH = "( DISPATCH)?"

# A line that is open at one end carries nothing, and is lost like one that is open at both.
_SIDES = ("FROM", "TO", "TERMINAL")
_ONE_END = f"( ({'|'.join(_SIDES)}))?"
_BRANCH = grammar(
    f"{_OPEN}({_ONE_END} (LINE|BRANCH|TRANSFORMER)| TERMINAL( OF (LINE|BRANCH))?|(?<=FROM)|(?<=TO))"
    f"( FROM| AT)? {_ENDS}"
)
_WINDING = grammar(f"{_OPEN} (THREEWINDING|WND|WINDING)( AT| FROM)? {_ENDS}")
_BUS = grammar(f"{_OPEN} BUS <bus>{_DISPATCH}")
_DEVICE = grammar(
    rf"{_OPEN} ((?P<generator>{_GENERATOR})|LOAD|SHUNT|SWSHUNT|INDUCTIONMACHINE)( \S+)? "
    rf"(FROM|AT) BUS <bus>{_CIRCUIT}( BLOCK \S+( STEP \S+)?)?{_DISPATCH}"
)
_CHANGE = grammar(
    "(SET|CHANGE|ALTER|MODIFY|INCREASE|RAISE|DECREASE|REDUCE) BUS <bus> "
    f"{_QUANTITY} (TO|BY) {_AMOUNT}{_DISPATCH}"
)
_MOVE = grammar(f"MOVE {_AMOUNT} (ACTIVE |REACTIVE )?{_QUANTITY} FROM BUS <origin> TO BUS <bus>")
_BLOCK = grammar(r"BLOCK (TWOTERMDC|MULTITERMDC|VSCDC|FACTS|DCLINE) \S+")
_SKIPPED = grammar(f"((LINE|BRANCH) )?(FROM )?{_ENDS}")
_SKIPPED_BARE = grammar(r"(?P<a>\d+) (?P<b>\d+)( <circuit>)?")
_VERBS = {*_OPEN.strip("()").split("|"), "CLOSE", "ADD", "SET", "INCREASE", "DECREASE"}
_ACTION = re.compile(r"\w+ (BUS \S|\w+ (\S+ )?(FROM|AT)\b|\w+ (BUS |\d+ TO))")
"""The start of an action, as opposed to the words of a name such as 'LOSS OF OPEN TIE'."""
_MODES = ("BUSNUMBERS", "BUSNAMES", "BRANCHNAMES")
"""They say how elements are named, which each name shows by itself."""


def read_con(path: Path, sub: Path | None, equipment: Equipment, collector: Collector) -> None:
    subsystems = Subsystems(path, sub, equipment, collector)
    statements = _one_to_a_line(read_statements(path))
    rules: list[Statement] = []
    skipped: set[int] = set()
    end: Statement | None = None
    maybe_in_block = False
    for statement in statements:
        keyword = statement.keyword
        if end and keyword != "END":
            collector.remark(end.place, end.text, "PSS/E stops here, but what follows was read too")
            end = None
        if keyword == "CONTINGENCY":
            losses = [
                collector.attempt(action.place, action.text, partial(_apply, action, equipment))
                for action in _block(path, statement, statements)
            ]
            name = " ".join(statement.words[1:]) or statement.place
            if not losses and len(statement.words) > 2:
                collector.remark(
                    statement.place, statement.text, "has no action, and loses nothing"
                )
            collector.add(name, statement.place, losses)
            maybe_in_block = False
        elif keyword == "SKIP":
            for row in _block(path, statement, statements):
                loss = collector.attempt(row.place, row.text, partial(_skip, row, equipment))
                skipped.update(loss.lines if loss else ())
        elif keyword == "END":
            end, maybe_in_block = None if maybe_in_block else statement, False
        elif keyword in ORDERS:
            rules.append(statement)
            _pass_dispatch(path, statement, statements)
        elif keyword not in _MODES and not _pass_dispatch(path, statement, statements):
            collector.remark(statement.place, statement.text, NOT_UNDERSTOOD)
            maybe_in_block = True
    expander = Rules(equipment, subsystems, skipped)
    for rule in rules:
        collector.attempt(rule.place, rule.text, partial(_expand, rule, expander, collector))


def _one_to_a_line(statements: Iterator[Statement]) -> Iterator[Statement]:
    """Part a line that holds an event's name and its actions, several actions, or their END."""
    for statement in statements:
        words = statement.words
        opens = statement.keyword == "CONTINGENCY"
        if len(words) < 4 or not (opens or statement.keyword in _VERBS):
            yield statement
            continue
        upper = [word.upper() for word in words]
        cuts = [
            n
            for n in range(2, len(words) - 2)
            if upper[n] in _VERBS
            and _ACTION.match(" ".join(upper[n : n + 4]))
            and upper[n - 1] != "BUS"
        ]
        if (cuts or not opens) and upper[-1] == "END" and upper[-2] != "BUS":
            cuts.append(len(words) - 1)
        for start, stop in pairwise([0, *cuts, len(words)]):
            yield statement._replace(words=words[start:stop])


def _block(path: Path, opener: Statement, statements: Iterator[Statement]) -> Iterator[Statement]:
    for statement in statements:
        if statement.keyword == "END":
            return
        if statement.keyword == "CONTINGENCY":
            break
        if statement.keyword not in _MODES:
            yield statement
            if not _opens_dispatch(opener):
                _pass_dispatch(path, statement, statements)
    raise unclosed(path, opener)


def _opens_dispatch(statement: Statement) -> bool:
    words = [word.upper() for word in statement.words]
    is_name = words[0] == "CONTINGENCY" or words[-2:-1] in (["SUBSYSTEM"], ["SYSTEM"])
    return (words[-1] == "DISPATCH" and not is_name) or words[:2] == ["DEFAULT", "DISPATCH"]


def _pass_dispatch(path: Path, statement: Statement, statements: Iterator[Statement]) -> bool:
    """Such a block says which generators make up for a loss, and changes no line."""
    if not _opens_dispatch(statement):
        return False
    if any(re.fullmatch(_OPEN, row.keyword) for row in _block(path, statement, statements)):
        raise unclosed(path, statement)
    return True


def _apply(action: Statement, equipment: Equipment) -> Loss:
    if found := action.match(_BRANCH):
        ends, circuit = _ends(found), found.get("circuit") or 1
        at_one_end = action.keyword in ("OPENFROM", "OPENTO") or action.words[1].upper() in _SIDES
        if at_one_end and len(ends) == 3:  # The other two windings stay joined.
            is_far = "OPENTO" in (action.keyword, action.keyword + action.words[1].upper())
            return equipment.winding([ends[1], ends[0], ends[2]] if is_far else ends, circuit)
        return equipment.branch(ends, circuit)
    if (found := action.match(_WINDING)) and ("c" in found or action.words[1].upper() == "WND"):
        return equipment.winding(_ends(found), found.get("circuit") or 1)
    if found := action.match(_BUS):
        return equipment.bus(found["bus"])
    if found := action.match(_DEVICE):
        return equipment.device(found["bus"], generator="generator" in found)
    if found := action.match(_CHANGE) or action.match(_MOVE):
        if moved := "origin" in found:
            equipment.buses([found["origin"], found["bus"]])
        relative = found["unit"].upper() in ("PERCENT", "%") and not moved
        injects = found["quantity"].upper() != "SHUNT" and float(found["amount"]) != 0
        return equipment.device(found["bus"], grows=injects and not relative)
    if action.match(_BLOCK) is not None:
        return Loss()
    adds = action.keyword in ("CLOSE", "ADD", "CONNECT", "RECONNECT", "UNBLOCK")
    raise Unread(ADDS_EQUIPMENT if adds else NOT_UNDERSTOOD)


def _skip(row: Statement, equipment: Equipment) -> Loss:
    if not (found := row.match(_SKIPPED) or row.match(_SKIPPED_BARE)):
        raise Unread(NOT_UNDERSTOOD)
    try:
        return equipment.branch(_ends(found), found.get("circuit") or 1)
    except Unread:  # A switch, which no rule opens.
        return Loss()


def _ends(found: dict[str, str]) -> list[str]:
    return [found[end] for end in "abc" if end in found]


def _expand(rule: Statement, rules: Rules, collector: Collector) -> Loss:
    words = rule.words[:-1] if _opens_dispatch(rule) else rule.words
    events = rules.expand(words, f"{collector.path}, {rule.place}")
    for elements in events:
        name = " + ".join(element.name for element in elements)
        collector.add(name, rule.place, (element.loss for element in elements))
    return Loss(caveat=None if events else "selects nothing in this grid")
