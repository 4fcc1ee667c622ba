"""The wirings of a PMU that are worth a look, given the rows that its channels can meet.

Of the thousands of ways to wire a substation, most meet only some of the rows that another meets
at the same cost. Few are left, and a linear relaxation over those is far tighter than one over
single channels, where a fraction of a device measures a fraction of everything.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple


class Pattern(NamedTuple):
    level: int
    """The tier that it needs."""
    channels: tuple[int, ...]


@lru_cache(maxsize=1 << 14)
def patterns(
    groups: frozenset[tuple[int, ...]], capacities: tuple[int, ...], most: int
) -> Sequence[Pattern] | None:
    """Each group holds the channels that meet some row. For any wiring, one of the patterns is of
    no higher tier and meets all that it meets. None if there are over `most`.
    """
    meets: dict[int, int] = {}
    for bit, group in enumerate(sorted(groups)):
        for channel in group:
            meets[channel] = meets.get(channel, 0) | 1 << bit
    useful = {mask: channel for channel, mask in sorted(meets.items(), reverse=True)}
    singles = _maximal(useful, most)
    found: list[Pattern] = []
    frontier: dict[int, tuple[int, ...]] = {0: ()}
    everything, size = (1 << len(groups)) - 1, 0
    for level, capacity in enumerate(capacities):
        while size < capacity and everything not in frontier:
            wider = {
                mask | single: (*wired, useful[single])
                for mask, wired in frontier.items()
                for single in singles
            }
            frontier = {mask: wider[mask] for mask in _maximal(wider, most)}
            size += 1
            if len(frontier) > most:
                return None
        found += [Pattern(level, tuple(sorted(set(wired)))) for wired in frontier.values()]
        if everything in frontier:
            break
    return found if len(found) <= most else None


def _maximal(masks: Collection[int], most: int) -> Iterable[int]:
    kept: list[int] = []
    for mask in sorted(masks, key=int.bit_count, reverse=True):
        if len(kept) <= most and all(mask & ~other for other in kept):
            kept.append(mask)
    return kept
