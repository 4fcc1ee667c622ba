"""The UCTE data exchange format, versions 2003 and 2007."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from pmu_cp.errors import InputError
from pmu_cp.grid import BusId, Grid, GridBuilder
from pmu_cp.readers.text.decoding import read_text
from pmu_cp.readers.text.fixed_columns import Card

_BASE_MVA = 100.0
_KV = dict(zip("0123456789", (750.0, 380.0, 220.0, 150.0, 120.0, 110.0, 70.0, 27.0, 330.0, 500.0)))
"""By the seventh character of a node's code."""
_SPOT = 6
"""A node's code starts with so many characters for its country and its place."""
_SLACK = 3
_IN_SERVICE, _COUPLERS, _EQUIVALENTS = (0, 1, 2), (2, 7), (1, 9)
_NOT_NEEDED = ("C", "R", "TT", "E")


class _Branch(NamedTuple):
    ends: tuple[str, str]
    order: str
    status: int
    reactance: float
    transformer: bool


def read(path: Path) -> Grid:
    builder = GridBuilder(path.name)
    blocks, zones = _blocks(path)
    if "N" not in blocks:
        raise InputError(f"{path}: there is no block ##N of nodes. Is this a UCTE file?")
    branches = [_branch(card, is_transformer=False) for card in blocks["L"]]
    branches += [_branch(card, is_transformer=True) for card in blocks["T"]]
    at_node: dict[str, list[_Branch]] = defaultdict(list)
    for branch in branches:
        for end in branch.ends if branch.status in _IN_SERVICE else ():
            at_node[end].append(branch)
    border = {}
    spots: dict[str, list[BusId]] = defaultdict(list)
    for card in blocks["N"]:
        node, power = card.text(1, 8), _power(card)
        meeting = at_node[node]
        is_tie = len(meeting) == 2 and power is None
        is_tie = is_tie and all(branch.status not in _COUPLERS for branch in meeting)
        if node.startswith("X") and (len(meeting) < 2 or is_tie):
            border[node] = power or 0.0
            continue
        slack = card.text(25, 25) == str(_SLACK)
        builder.add_passive_bus(
            node,
            card.text(10, 21),
            _KV.get(card.text(7, 7)),
            slack=slack,
            zone=zones.get(card.line),
        )
        values = _powers(card)
        if values[0] or values[1]:
            builder.add_load(node, values[0] / _BASE_MVA)
        if card.text(25, 25) in ("2", "3") or any(values[2:]):
            # Files differ in the sign and the order of the two limits of generation.
            most = max(map(abs, values[4:6])) or None
            builder.add_generator(node, -values[2] / _BASE_MVA, most_mw=most)
        if node.startswith("X"):
            builder.add_injection(node, has_device=True)
        else:
            spots[node[:_SPOT]].append(node)
    for nodes in spots.values():
        builder.put_together(nodes)
    for (a, b), order, status, reactance, transformer in branches:
        if status in _IN_SERVICE and (a in border or b in border):
            continue
        if status in _COUPLERS:
            builder.add_switch(a, b, status in _IN_SERVICE)
        else:
            is_real = transformer and status not in _EQUIVALENTS
            builder.add_line(a, b, order, reactance, status in _IN_SERVICE, is_real)
    for node, power in border.items():
        halves = at_node[node]
        inner = [end for half in halves for end in half.ends if end not in border]
        if len(inner) == 2:
            builder.add_line(inner[0], inner[1], None, sum(half.reactance for half in halves))
        elif inner:
            builder.add_device("boundary line", [(inner[0], power)])
    for name in blocks.keys() - {"N", "L", "T", *_NOT_NEEDED}:
        builder.warn_unread(f"the block ##{name}")
    builder.warn_of_repeated_circuits()
    return builder.build()


def _blocks(path: Path) -> tuple[dict[str, list[Card]], dict[int, str | None]]:
    """Each block's cards, and the zone that is stated above each line."""
    zones: dict[int, str | None] = {}
    zone = None
    blocks: dict[str, list[Card]] = defaultdict(list)
    current = blocks["C"]
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if line.startswith("##"):
            name = "".join(line[2:].upper().split()[:1])
            current = blocks["N" if name.startswith("Z") else "C" if name[:1] == "C" else name]
            zone = line[3:].strip() or None if name.startswith("Z") else None
        elif line.strip():
            current.append(Card(path, number, line))
            zones[number] = zone
    return blocks, zones


def _powers(card: Card) -> list[float]:
    """Load and generation as P and Q, then the limits of generation. Generation is negative."""
    return [card.number(first, first + 6, "a power") for first in range(34, 98, 8)]


def _power(card: Card) -> float | None:
    """What a node feeds in, or None if it has no load and no generator."""
    card.require_blank(9, 22, 24, 26)
    kind = card.code(25, 25, "a node type from 0 to 3", range(4))
    values = _powers(card)
    return -(values[0] + values[2]) / _BASE_MVA if kind >= 2 or any(values) else None


def _branch(card: Card, is_transformer: bool) -> _Branch:
    card.require_blank(9, 18, 20, 22)
    status = card.code(21, 21, "a status: 0, 1, 2, 7, 8 or 9", (0, 1, 2, 7, 8, 9))
    if len(card.content) < (48 if is_transformer else 30) and status not in _COUPLERS:
        raise card.fault("this line ends before its reactance. Is the file cut short?")
    kv, other_kv = _KV.get(card.text(7, 7), 0), _KV.get(card.text(16, 16), 0)
    if is_transformer:
        # The impedance is that at the first, unregulated winding.
        rated, other_rated = card.number(23, 27, "a voltage"), card.number(29, 33, "a voltage")
        ratio = other_rated * kv / (rated * other_kv) if rated and other_kv and other_rated else 1
        ohms = card.number(48, 53, "a reactance") * ratio
    else:
        ohms = card.number(30, 35, "a reactance")
    reactance = ohms * _BASE_MVA / kv**2 if kv else float("nan")
    return _Branch(
        (card.text(1, 8), card.text(10, 17)),
        card.text(19, 19) or "1",
        status,
        reactance,
        is_transformer,
    )
