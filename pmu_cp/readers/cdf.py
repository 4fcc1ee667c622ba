"""The IEEE Common Data Format (IEEE Trans. PAS-92, no. 6, 1973)."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from pmu_cp.errors import InputError
from pmu_cp.grid import Grid, GridBuilder, bus_id
from pmu_cp.grid.transformers import idle_ratio, is_transformer
from pmu_cp.readers.text.decoding import read_text
from pmu_cp.readers.text.fixed_columns import Card

_BUS_NUMBERS = range(1, 100_000)
_SWING = 3
_DECIMAL = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?")


def read(path: Path) -> Grid:
    lines = enumerate(read_text(path).split("\n"), 1)
    cards = [Card(path, number, line) for number, line in lines if line.strip()]
    builder = GridBuilder(path.name)
    stated = _DECIMAL.fullmatch(cards[0].text(31, 38)) if cards else None
    base = abs(float(stated[0])) or 100.0 if stated else 100.0
    builder.base_mva, kvs = base, {}
    for card in _section(path, cards, "BUS"):
        bus = card.code(1, 5, "a bus number", _BUS_NUMBERS)
        kind = card.code(25, 26, "a bus type from 0 to 3", range(4)) if card.text(25, 26) else 0
        _, _, p_load, q_load, p, q, kv = _numbers(card, (27, 33, 40, 49, 58, 67, 75, 83))
        area, zone = (
            bus_id(text) if text else None for text in (card.text(19, 20), card.text(21, 23))
        )
        name = " ".join(card.text(6, 17).split())
        builder.add_passive_bus(bus, name, kv, slack=kind == _SWING, area=area, zone=zone)
        kvs[bus] = kv
        if kind or p or q:
            builder.add_generator(bus, p / base)
        if p_load or q_load:
            builder.add_load(bus, p_load / base)
    branches = list(_section(path, cards, "BRANCH"))
    ratios = [card.number(77, 82, "a turns ratio") for card in branches]
    plain = idle_ratio(ratios)
    for card, ratio in zip(branches, ratios):
        card.require_blank(5, 10)
        a, b = (card.code(first, first + 3, "a bus number", _BUS_NUMBERS) for first in (1, 6))
        _, x = _numbers(card, (19, 29, 40))
        circuit = card.text(17, 17).strip("0") or None
        tap, shift = 0 if ratio == plain else ratio, bool(card.text(84, 90).strip("-+0."))
        has_type = bool(card.text(19, 19).strip("0"))
        transformer = has_type or is_transformer(tap, shift, kvs.get(a), kvs.get(b), x)
        builder.add_line(a, b, circuit, x * (ratio or 1), transformer=transformer)
    return builder.build()


def _section(path: Path, cards: list[Card], name: str) -> Iterator[Card]:
    rest = iter(cards)
    if not any(card.content.lstrip().upper().startswith(f"{name} DATA") for card in rest):
        raise InputError(f"{path}: there is no line '{name} DATA FOLLOWS'. Is the file cut short?")
    for card in rest:
        if card.content.lstrip().startswith("-999"):
            return
        yield card
    raise InputError(f"{path}: the {name.lower()} data has no end mark -999. Is it cut short?")


def _numbers(card: Card, borders: tuple[int, ...]) -> list[float]:
    """Published files stray from the columns, so spaces decide wherever they part every field."""
    count = len(borders) - 1
    words = card.content[borders[0] :].split()[:count]
    if len(words) == count and all(map(_DECIMAL.fullmatch, words)):
        return [float(word) for word in words]
    if len(card.content) <= borders[-3]:
        raise card.fault("this line is too short. Add the missing fields.")
    return [card.number(start + 1, end, "a number") for start, end in pairwise(borders)]
