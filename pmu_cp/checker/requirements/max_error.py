"""A bus counts only if its error is within its limit, in the intact grid of each case."""

from collections.abc import Iterator, Sequence, Set
from functools import lru_cache

from pmu_cp.checker.accuracy.assessment import TOLERANCE, Assessment
from pmu_cp.checker.accuracy.ordering import TooDense
from pmu_cp.checker.requirements import Definition
from pmu_cp.checker.rounds import observe
from pmu_cp.errors import InputError, counted, listing
from pmu_cp.problem.model import Problem, Unit


class MaxError(Definition):
    remedy = "raise max_error"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        groups = [
            (None if entry.buses is None else {*self.names.buses("max_error", entry.buses)}, entry)
            for entry in problem.scenario.max_error
        ]
        self.limits: dict[int, float] = {}
        for bus in problem.atlas.visible if problem.maximises else problem.required:
            own = [entry.error for buses, entry in groups if buses and bus in buses]
            if limits := own or [entry.error for buses, entry in groups if buses is None]:
                self.limits[bus] = min(limits)
        self._errors_of = lru_cache(2)(self._computed)

    def discounted(self, units: Sequence[Unit]) -> set[int]:
        errors = self._errors(units)
        return {bus for bus, limit in self.limits.items() if errors[bus] > limit * (1 + TOLERANCE)}

    def why_discounted(self, units: Sequence[Unit], buses: Set[int]) -> str:
        errors, grid = self._errors(units), self.problem.grid
        each = (
            f"{grid.buses[bus].id} ({_percent(errors[bus], self.limits[bus])})"
            for bus in sorted(buses, key=lambda bus: (-errors[bus] / self.limits[bus], bus))
        )
        return f"the error is over max_error at bus{'es' * (len(buses) > 1)} {listing(each, 10)}"

    def faults(self, units: Sequence[Unit]) -> Iterator[str]:
        if buses := self._observed_poorly(units):
            yield f"T{self.why_discounted(units, buses)[1:]}."

    def faults_without(
        self, units: Sequence[Unit], groups: Sequence[Set[int]]
    ) -> Iterator[Sequence[str]]:
        """None: `discounted` gives these faults with far fewer factorisations."""
        return (() for _ in groups)

    def obstacle(self, units: Sequence[Unit]) -> str | None:
        if not (buses := self._observed_poorly(units)):
            return None
        errors = self._errors(units)
        bus = max(sorted(buses), key=lambda bus: errors[bus] / self.limits[bus])
        more = f", nor can {counted(len(buses) - 1, 'other bus')} keep to theirs"
        return (
            f"Even with a PMU on every allowed site, {self.problem.name_buses([bus])} has an error "
            f"of {_percent(errors[bus], self.limits[bus])}. It cannot keep to its limit of "
            f"{100 * self.limits[bus]:.6g}%{more if len(buses) > 1 else ''}."
        )

    def _observed_poorly(self, units: Sequence[Unit]) -> set[int]:
        """Required buses only. A dark one is a fault already."""
        buses = self.discounted(units) & self.problem.required
        for case in self.problem.cases if buses else ():
            buses -= observe(self.problem, units, case).dark
        return buses

    def _errors(self, units: Sequence[Unit]) -> Sequence[float]:
        return self._errors_of(tuple(units))

    def _computed(self, units: tuple[Unit, ...]) -> Sequence[float]:
        try:
            return Assessment(self.problem, units).errors
        except TooDense:
            raise InputError(
                "max_error: the zero-injection equations couple too many buses at once for their "
                "errors to be computed. Remove it, or list fewer zero-injection buses."
            ) from None


def _percent(error: float, limit: float) -> str:
    """With enough digits to differ from the limit."""
    digits = next((n for n in range(3, 8) if f"{error:.{n}g}" != f"{limit:.{n}g}"), 8)
    return f"{100 * error:.{digits}g}%"
