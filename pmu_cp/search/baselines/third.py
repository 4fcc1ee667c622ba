"""`third`: at most n/3 PMUs observe an island of n >= 3 buses (Brueni and Heath 2005, section 3.5).

Every PMU is paid for by three buses. First, PMUs see all but one of each class of twins, which
are buses with the same neighbours (Lemma 2). After that, while any bus is dark, some site observes
three more (Theorem 6), so the site that observes most does.
"""

from collections.abc import Iterator, Sequence

from pmu_cp.search.baselines.placer import Placer
from pmu_cp.search.kernel.local_search.gains import Gains
from pmu_cp.search.run import Run

Neighbours = Sequence[Sequence[int]]


def third(run: Run) -> None:
    placer = Placer(run)
    for bus in _split_twins(run.problem.neighbours):
        placer.place(bus)
    count = len(placer.space.sites)
    singles = [(site,) for site in range(count)]
    Gains(placer.coverage, singles, [1] * count, [1] * run.problem.bus_count, run.poll).spend(
        count, True
    )
    placer.finish()


def _twin_classes(neighbours: Neighbours) -> list[list[int]]:
    """For each bus with a line, its class: twins are all joined to each other, or none are."""
    classes = [[bus] for bus in range(len(neighbours))]
    for joined in (False, True):
        alike: dict[frozenset[int], list[int]] = {}
        for bus, near in enumerate(neighbours):
            if near:
                alike.setdefault(frozenset([*near, bus] if joined else near), []).append(bus)
        for twins in alike.values():
            for bus in twins if len(twins) > 1 else ():
                classes[bus] = twins
    return classes


def _split_twins(neighbours: Neighbours) -> Iterator[int]:
    """Climb a spanning tree of the classes. Two unseen twins get a PMU in the parent class, and
    pay for it together with its own bus.
    """
    classes = _twin_classes(neighbours)
    reached: set[int] = set()
    seen: set[int] = set()
    # The root is a smallest class. If it needs a PMU next door, a bus there has yet to pay.
    for root in sorted({twins[0] for twins in classes}, key=lambda bus: (len(classes[bus]), bus)):
        if root in reached:
            continue
        reached.update(classes[root])
        next_door = next((bus for bus in neighbours[root] if bus not in reached), root)
        tree = [(root, next_door)]
        for first, _ in tree:
            for bus in neighbours[first]:
                if bus not in reached:
                    reached.update(classes[bus])
                    tree.append((bus, first))
        for first, parent in reversed(tree):
            if sum(twin not in seen for twin in classes[first]) > 1:
                seen.update((parent, *neighbours[parent]))
                yield parent
