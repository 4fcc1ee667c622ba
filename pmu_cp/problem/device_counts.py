"""The sets of devices that are worth buying for a substation where devices can be lost."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, combinations_with_replacement
from operator import ge
from typing import NamedTuple

from pmu_cp.problem.model import Device
from pmu_cp.problem.tiers import tiers


class Purchase(NamedTuple):
    cost: int
    room: tuple[int, ...]
    """How many channels it has in all, without its largest device, without the two largest, and
    so on. A circuit that is wired m times takes m devices, so by Gale and Ryser's theorem these
    numbers decide how often each circuit can be wired.
    """


@lru_cache(maxsize=4096)
def purchases(devices: tuple[Device, ...], terminals: int, copies: int) -> Sequence[Purchase]:
    """For wiring each terminal up to `copies` times, any set of devices is matched by one of
    these, which is no dearer and has as much room.
    """
    kinds = [device._replace(channels=min(device.channels, terminals)) for device in devices]
    kinds.sort(key=lambda device: -device.channels)
    found: set[Purchase] = set()
    for count in range(1, copies):
        for largest in combinations_with_replacement(kinds, count):
            rests = [(0, 0)]
            if count == copies - 1:
                smaller = tuple(kind for kind in kinds if kind.channels <= largest[-1].channels)
                rests += [tier[:2] for tier in tiers(smaller, copies * terminals, True)]
            for capacity, cost in rests:
                sizes = [
                    *(kind.channels for kind in largest),
                    *[0] * (copies - 1 - count),
                    capacity,
                ]
                room = enumerate(accumulate(reversed(sizes)), 1)
                usable = [min(channels, times * terminals) for times, channels in room]
                found.add(Purchase(cost + sum(kind.cost for kind in largest), tuple(usable[::-1])))
    kept: list[Purchase] = []
    for one in sorted(found, key=lambda one: (one.cost, -sum(one.room), one.room)):
        if not any(all(map(ge, other.room, one.room)) for other in kept):
            kept.append(one)
    return kept
