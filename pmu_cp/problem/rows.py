"""Linear conditions on sites. Site s is the literal s + 1, and its absence -s - 1."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

Row = tuple[tuple[int, ...], int, tuple[int, ...] | None]
"""(literals, need, weights): the weights of the true literals add up to at least `need`.

No variable comes twice. Weights are positive, and None where all are 1. A clause has need 1.
"""


def at_least(count: int, sites: Iterable[int]) -> Row:
    return tuple(site + 1 for site in sites), count, None


def at_most(count: int, sites: Collection[int]) -> Row:
    return tuple(-site - 1 for site in sites), len(sites) - count, None


def implies(site: int, one_of: Iterable[int]) -> Row:
    return (-site - 1, *[other + 1 for other in one_of]), 1, None


def holds_throughout(row: Row) -> bool:
    """Whether a roll-out keeps to it at every stage. One that only asks for sites is due last."""
    return min(row[0], default=1) < 0


@dataclass(frozen=True, eq=False)
class Witness:
    """Why a cut holds: a change of the voltages, large at `bus`, that hardly any measurement
    notices but these `voltages` and `currents`.
    """

    bus: int
    values: Mapping[int, float]
    """By bus."""
    voltages: frozenset[int]
    currents: frozenset[tuple[int, int]]
    """As (bus, line)."""


class Cut(NamedTuple):
    """A row that is found during the search: none of `buses` counts without one of `sites`."""

    buses: tuple[int, ...]
    sites: tuple[int, ...]
    witness: Witness | None = None
    weighted: Row | None = None
    """A further row that these buses need, for where each of `sites` helps but little."""


class Clock(Protocol):
    """The solve that a separator works for."""

    def poll(self) -> None:
        """Raises once it is time to stop."""

    def spend(self, effort: float) -> None:
        """Count work, in seconds that are estimated and so the same on every machine."""


class Separator(Protocol):
    """A condition on single buses with too many rows to list. More sites never break it."""

    def failing(self, chosen: Collection[int]) -> Collection[int]:
        """The buses that do not meet it."""

    def cuts(self, chosen: Collection[int], buses: Collection[int]) -> Iterable[Cut]:
        """One or more cuts for these `failing` buses. None holds a chosen site."""

    def remedies(self, chosen: Collection[int], buses: Collection[int]) -> Iterable[Cut]:
        """As `cuts`, but with only the sites that help most by themselves. These rows are short
        and quick to find, and may cut off valid placements: they serve heuristics only.
        """
