"""Gather actions into named events, and account for each action that cannot be applied."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from pmu_cp.errors import InputError, counted, listing


class Contingency(NamedTuple):
    """Elements that are lost at once. A generator's or a load's trip loses none."""

    name: str
    lines: tuple[int, ...]
    """Positions in `grid.lines`. A three-winding transformer is lost as its windings."""
    buses: tuple[int, ...]
    """Positions in `grid.buses`."""


class ContingencyList(NamedTuple):
    events: list[Contingency]
    warnings: list[str]


class Loss(NamedTuple):
    """What one action takes out."""

    lines: tuple[int, ...] = ()
    buses: tuple[int, ...] = ()
    caveat: str | None = None
    """How this differs from what the action asks for."""


class Unknown(Exception):
    """An action names an element that the grid lacks. The arguments are such elements."""


class Unread(Exception):
    """An action that cannot be applied. The argument is the reason."""


NOT_UNDERSTOOD = "not understood, and left out"
ADDS_EQUIPMENT = "left out, since an event cannot put equipment into service"

_MOST_QUOTED = 50


class Collector:
    def __init__(self, path: Path, grid_name: str) -> None:
        self.path = path
        self.grid_name = grid_name
        self.warnings: list[str] = []
        self._events: dict[str, Contingency] = {}
        self._left_out = 0
        self._unknown: dict[str, list[str]] = {}
        self._remarks: dict[str, list[str]] = {}

    def attempt(self, place: str, text: str, action: Callable[[], Loss]) -> Loss | None:
        """What an action takes out, or None with the reason on record."""
        try:
            loss = action()
        except Unknown as unknown:
            for element in unknown.args:
                self.lacks(place, element)
        except Unread as unread:
            self.remark(place, text, str(unread))
        else:
            if loss.caveat:
                self.remark(place, text, loss.caveat)
            return loss
        return None

    def lacks(self, place: str, element: str) -> None:
        self._unknown.setdefault(element, []).append(place)

    def remark(self, place: str, text: str, reason: str) -> None:
        text = " ".join(text.split())
        text = text if len(text) <= 100 else f"{text[:97]}..."
        self._remarks.setdefault(reason, []).append(f"'{text}' ({place})")

    def add(self, name: str, place: str, losses: Iterable[Loss | None]) -> None:
        """An event of which no action could be applied is left out: nothing vouches for it."""
        losses = list(losses)
        applied = [loss for loss in losses if loss is not None]
        if losses and not applied:
            self._left_out += 1
            return
        lines = tuple(sorted({line for loss in applied for line in loss.lines}))
        buses = tuple(sorted({bus for loss in applied for bus in loss.buses}))
        while self._events.get(name, (name, lines, buses)) != (name, lines, buses):
            name = f"{name} ({place})"
        self._events[name] = Contingency(name, lines, buses)

    def finish(self, skip_unknown: bool) -> ContingencyList:
        warnings = self.warnings + [
            f"{self.path}: {reason}: {listing(actions, _MOST_QUOTED)}."
            for reason, actions in self._remarks.items()
        ]
        unknown = [
            f"{element} ({listing(dict.fromkeys(places), 10)})"
            for element, places in self._unknown.items()
        ]
        lacks = f"{self.grid_name} lacks {counted(len(unknown), 'element')}"
        if unknown and not skip_unknown:
            raise InputError(
                f"{self.path}: {lacks}: {listing(unknown, None)}. Correct the list, or skip what "
                "is unknown with 'contingencies: {path: FILE, skip_unknown: true}'."
            )
        if unknown:
            warnings.append(f"{self.path}: skipped, since {lacks}: {listing(unknown, None)}.")
        if not self._events:
            first = f"{self.path}: no contingency could be read. Is this the list for this grid?"
            raise InputError("\n".join([first, *warnings]))
        if self._left_out:
            warnings.append(
                f"{self.path}: no action remains of {counted(self._left_out, 'event')}, which "
                f"{'is' if self._left_out == 1 else 'are'} not counted."
            )
        return ContingencyList(list(self._events.values()), warnings)
