"""Costs, weights and budgets as whole numbers, so that they add up exactly."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

from pmu_cp.errors import counted
from pmu_cp.problem.model import Device, Scaled, Stage
from pmu_cp.problem.names import Names
from pmu_cp.scenario.spec import Scenario

_EXACT_IN_A_DOUBLE = 2**53
_FAR_BELOW = 20
"""A default this many times below every listed cost is more likely a slip than a bargain."""


def exact(amount: float) -> Fraction:
    """The decimal that the user meant: as typed, or without the noise of 0.1 + 0.2."""
    typed = Fraction(f"{amount:.15g}")
    if float(typed) == amount:
        return typed
    if abs(float(_rounded(amount)) - amount) <= 4 * math.ulp(amount) and amount % 1:
        return _rounded(amount)
    return Fraction(repr(amount))


def _rounded(amount: float) -> Fraction:
    return Fraction(f"{amount:.12g}") if amount % 1 else exact(amount)


class Amounts:
    def __init__(self, scenario: Scenario, names: Names, forbidden: frozenset[int]) -> None:
        self.scenario = scenario
        self.names = names
        self.forbidden = forbidden
        self.remarks: list[str] = []

    def money(self, due: Sequence[frozenset[int]]) -> dict[str, Any]:
        """The problem's fields that hold it. `due` has each stage's required buses."""
        scenario, placement = self.scenario, self.scenario.placement
        prices = [device.cost for device in scenario.devices]
        costs = self._table("costs", placement, min(prices, default=1.0))
        visits = self._table("site_cost", "substation", 0.0) if scenario._uses("site_cost") else []
        times = scenario.pmus_per_bus * len(costs) * max(len(scenario.stages), 1)
        key = "devices" if prices else "costs"
        values, step = self._steps(key, [*costs, *visits, *prices], prices * times)
        read = exact if all(values[v] == exact(v) for v in values) else _rounded
        whole = {amount: int(value / step) for amount, value in values.items()}
        stages = self._stages([read(stage.budget) / step for stage in scenario.stages], due)
        budget = None if scenario.budget is None else read(scenario.budget) // step
        return {
            "costs": Scaled([whole[amount] for amount in costs], step),
            "site_costs": [whole[amount] for amount in visits],
            "devices": [Device(d.name, d.channels, whole[d.cost]) for d in scenario.devices],
            "stages": stages,
            "budget": stages[-1].budget if stages else budget,
        }

    def _stages(self, budgets: Sequence[Fraction], due: Sequence[frozenset[int]]) -> list[Stage]:
        given, own = self.scenario.stages, [math.floor(budget) for budget in budgets]
        if self.scenario.carry_over:
            totals = own = [math.floor(total) for total in accumulate(budgets)]
        else:
            totals = list(accumulate(own))
        names = [n if stage.name is None else stage.name for n, stage in enumerate(given, 1)]
        if len(set(names)) < len(names):
            self.names.faults.add("stages", "two stages have the same name. Rename one.")
        return list(map(Stage, names, totals, own, due))

    def weights(self, required: frozenset[int]) -> Scaled:
        """`required` are the buses of the scenario's own must_observe, deadlines apart."""
        scenario = self.scenario
        weights = self._table("weights", "bus", 1.0)
        if scenario.goal == "roll-out" and required and not scenario._uses("weights"):
            weights = [float(bus in required) for bus in range(len(weights))]
        values, step = self._steps("weights", weights, weights * len(scenario.stages))
        whole = {amount: int(value / step) for amount, value in values.items()}
        return Scaled([whole[amount] for amount in weights], step)

    def _steps(
        self, key: str, amounts: Sequence[float], repeats: Iterable[float]
    ) -> tuple[dict[float, Fraction], Fraction]:
        """Each amount's exact value, and their greatest common divisor."""
        total = math.fsum(amounts) + math.fsum(repeats) if max(amounts, default=0) < 1e290 else 0
        for read in (exact, _rounded):
            values = {amount: read(amount) for amount in set(amounts)}
            common = math.lcm(*(value.denominator for value in values.values()))
            step = Fraction(math.gcd(*(int(v * common) for v in values.values())) or 1, common)
            if max([Fraction(total), *values.values()]) < _EXACT_IN_A_DOUBLE * step:
                if read is _rounded:
                    text = f"{key}: these are rounded to 12 digits, so that they add up exactly."
                    self.names.warnings[text] = None
                return values, step
        self.names.faults.add(key, "these have too many digits to add up exactly. Round them.")
        return values, step

    def _table(self, key: str, noun: str, default: float) -> list[float]:
        """For each bus, line or substation."""
        names, grid, table = self.names, self.names.grid, getattr(self.scenario, key)
        count = len(grid.lines if noun == "line" else grid.buses)
        count = len(names.atlas.substations.names) if noun == "substation" else count
        given: dict[int, float] = {}
        if isinstance(table, Mapping):
            table = dict(table)
            spelled = [name for name in table if names.is_default(name)]
            if len({table[name] for name in spelled}) > 1:
                names.faults.add(key, "the default has two values. Keep one.")
            for name in spelled:
                default = table.pop(name)
            given = self._by_place(key, noun, table)
        else:
            default = table
        if given and key != "weights":
            is_place = noun == self.scenario.placement
            left = set(range(count)).difference(given, self.forbidden if is_place else ())
            self._report_default(key, counted(len(left), noun) if left else "", default, given)
        amounts = [given.get(place, default) for place in range(count)]
        if noun == "bus":
            return [0.0 if bus.hidden else amount for bus, amount in zip(grid.buses, amounts)]
        return amounts

    def _by_place(self, key: str, noun: str, table: Mapping[Any, float]) -> dict[int, float]:
        names, given = self.names, dict[int, float]()
        if noun == "substation":
            found = names.substations(key, table)
        else:
            found = names.each(key, table, lines=noun == "line")
        # Single circuits and buses come last, so that they refine a value given for several.
        seen: set[int] = set()
        for name, places in sorted(zip(table, found), key=lambda entry: -len(entry[1])):
            if noun != "line" and len(places) == 1:
                if places[0] in seen and given[places[0]] != table[name]:
                    names.faults.add(key, f"{noun} {name} has two values, under two ids. Keep one.")
                seen.add(places[0])
            given.update(dict.fromkeys(places, table[name]))
        return given

    def _report_default(self, key: str, left: str, default: float, given: dict[int, float]) -> None:
        if not left:
            return
        noun = "cost" if key == "costs" else "site cost"
        self.remarks.append(f"{left} at the default {noun} of {default:,.15g}")
        if (least := min(given.values())) > _FAR_BELOW * default:
            text = (
                f"{self.names.faults.place(key)}: the {noun} of the {left} not listed is "
                f"{default:,.15g}, far below the least listed, {least:,.15g}. List them, or set "
                f"theirs with the key 'default'."
            )
            self.names.warnings[text] = None
