"""A bus counts only if its estimated voltage is this accurate. See `problem/accuracy`."""

from collections.abc import Collection, Iterator

from pmu_cp.errors import counted
from pmu_cp.problem.events import Case
from pmu_cp.problem.fingerprint import Fingerprint, hashed
from pmu_cp.problem.model import Problem
from pmu_cp.problem.names import Names
from pmu_cp.problem.reactances import reactances, why_no_errors
from pmu_cp.problem.requirements import Requirement
from pmu_cp.problem.rows import Clock, Separator
from pmu_cp.problem.sites import Sites
from pmu_cp.scenario.spec import Scenario

_SUSPECT = 0.2
"""A limit this loose is more likely a percentage without its sign."""


class MaxError(Requirement):
    idea = "cuts"
    unhandled = "does not limit errors"

    def __init__(self, problem: Problem, names: Names) -> None:
        if reason := why_no_errors(problem):
            names.faults.add("max_error", reason)
        entries = problem.scenario.max_error
        asked = frozenset(problem.atlas.visible) if problem.maximises else problem.required
        self.limits: dict[int, float] = {}
        texts = []
        for i, entry in enumerate(entries):
            if entry.buses is not None:
                key = ("max_error", i, "buses")
                buses = _among(problem, names, key, asked, set(names.buses(key, entry.buses)))
                self.limits |= {b: min(entry.error, self.limits.get(b, 1)) for b in buses}
                texts.append(f"{100 * entry.error:.6g}% at {counted(len(buses), 'bus')}")
        if others := [entry.error for entry in entries if entry.buses is None]:
            texts.append(f"{100 * min(others):.6g}%{' at the others' if texts else ''}")
            self.limits = dict.fromkeys(asked, min(others)) | self.limits
        if (most := max(entry.error for entry in entries)) >= _SUSPECT:
            text = f"max_error: {most:g} is {100 * most:.6g}%. If you mean {most:g}%, write that."
            names.warnings[text] = None
        self.description = f"voltage errors of at most {', '.join(texts)}"
        self.duty = "keep to max_error" if problem.required & self.limits.keys() else ""
        # Each further current that is measured lowers errors, on a parallel circuit too.
        self.circuits = range(len(problem.grid.lines))

    def separators(self, sites: Sites, case: Case, clock: Clock) -> Iterator[Separator]:
        from pmu_cp.problem.accuracy.separation import ErrorSeparator  # Loads scipy.

        problem = sites.problem
        worth = problem.weights.whole if problem.maximises else bytes(problem.bus_count)
        limits = {b: e for b, e in self.limits.items() if worth[b] or b in problem.required}
        if limits:
            yield ErrorSeparator(sites, case, limits, clock)

    def setting(self, named: Fingerprint) -> dict[str, object]:
        problem = named.problem
        start = [named.bus(a) if problem.on_lines else "" for a, _ in problem.grid.ends]
        return {
            "limits": hashed([named.bus(bus), limit] for bus, limit in self.limits.items()),
            "noise": problem.scenario.noise.model_dump(),
            "reactances": hashed(
                [case.number, named.line(line), start[line], f"{x:.12g}"]
                for case in problem.cases
                for line, x in reactances(problem, case).items()
            ),
        }

    @classmethod
    def refusal(cls, scenario: Scenario) -> str | None:
        if scenario.dark_group:
            return (
                "dark_group lets required buses stay dark, and a dark bus has no estimate. "
                "Remove one of the two keys."
            )
        if scenario.goal == "max-information":
            return (
                "max-information has a model of its own, and gives each bus's uncertainty by it. "
                "Remove this, or use max-observe."
            )
        return None


def _among(
    problem: Problem,
    names: Names,
    key: tuple[str, int, str],
    asked: Collection[int],
    buses: set[int],
) -> set[int]:
    """A limit holds for required buses only."""
    kept = buses.intersection(asked)
    if buses and not kept:
        fix = "Add them to must_observe, or remove this entry."
        names.faults.add(key, f"none of these buses is required, so they have no limit. {fix}")
    elif buses != kept:
        text = f"max_error: no limit holds at {problem.name_buses(buses - kept)}: not required."
        names.warnings[text] = None
    return kept
