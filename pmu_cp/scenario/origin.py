"""Where each setting came from, so that a message can point at it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pmu_cp.errors import InputError

KeyPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Origin:
    file: str | None = None
    lines: Mapping[KeyPath, int] = field(default_factory=dict)
    overridden: frozenset[KeyPath] = frozenset()
    """The keys that were set on the command line."""
    solved_grid: str | None = None
    """For the scenario of a result, the hash of the grid that was solved."""

    def place(self, *path: str | int) -> str:
        """'plan.yaml, line 4: solver.seed', or as much of that as is known."""
        name = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in path).lstrip(".")
        prefixes = [path[:length] for length in range(len(path), 0, -1)]
        if self.overridden.intersection(prefixes):
            return f"--set {name}"
        line = next((self.lines[prefix] for prefix in prefixes if prefix in self.lines), None)
        where = f"{self.file}, line {line}" if self.file and line else self.file
        return ": ".join(part for part in (where, name) if part)


class Faults:
    """Gathers everything that is wrong with a scenario, to report it all at once."""

    def __init__(self, origin: Origin) -> None:
        self._origin = origin
        self._messages: list[str] = []

    def place(self, key: str | KeyPath) -> str:
        return self._origin.place(*(key.split(".") if isinstance(key, str) else key))

    def add(self, key: str | KeyPath, message: str) -> None:
        place = self.place(key)
        self._messages.append(f"{place}: {message}" if place else message)

    def raise_any(self) -> None:
        if self._messages:
            raise InputError("\n".join(dict.fromkeys(self._messages)))
