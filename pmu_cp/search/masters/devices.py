"""Another master with wiring patterns in place of single channels (Dantzig-Wolfe, by PMU).

The channels that a row has of one PMU form a *group*, and become one variable, which is true only
if the PMU takes a pattern with one of them. Patterns are listed for the groups known so far. A
row with a new kind of group has them listed again, and the old ones are retired.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING

from pmu_cp.problem.model import Unit
from pmu_cp.problem.patterns import Pattern, patterns
from pmu_cp.problem.rows import Row
from pmu_cp.search.encodings.model import Model, Values
from pmu_cp.search.masters.master import Master, OpenPmu

if TYPE_CHECKING:
    from pmu_cp.search.solvers.matrix import Floats

Group = tuple[int, ...]


@dataclass(eq=False)
class _Wiring:
    of: OpenPmu
    groups: dict[Group, int] = field(default_factory=dict)
    """With their variables."""
    patterns: dict[int, Pattern] = field(default_factory=dict)
    """By their variables."""
    rows: list[int] = field(default_factory=list)
    """Those that the patterns appear in."""
    is_by_channel: bool = False
    """It has too many patterns, so its channels' own variables are in the model."""


class DeviceMaster(Master):
    """It shares the variables of `base`. Values also hold the wiring itself, in the channels' own
    variables, so that what a solve does not touch stays wired as it was.
    """

    has_patterns = True

    def __init__(self, base: Master) -> None:
        super().__init__(base.run, Model(), base.backend)
        self.name = "devices" if base.name == "forts" else f"{base.name} of devices"
        self.base, self.scale, self.spending = base, base.scale, base.spending
        self.home, self.at_home, self.is_exact = base.home, base.at_home, base.is_exact
        self.prices = base.prices
        self.model.costs, self.model.offset = base.model.costs, base.model.offset
        self._wirings = [_Wiring(pmu) for pmu in base.open_pmus]
        self._wiring_of = {c: wiring for wiring in self._wirings for c in wiring.of.channels}
        self._channels_of: dict[int, tuple[int, ...]] = {}
        """For the variable of each pattern in use."""
        self._clauses: dict[int, list[frozenset[int]]] = {}
        """Those copied so far, each filed under one of its literals."""
        self._copied = 0
        self._copy_rows()

    @property
    def row_count(self) -> int:
        return self.base.row_count

    def refine(self, values: Values) -> bool:
        self._wire(values)
        is_cut_off = self.base.refine(values)
        changed = self._copy_rows()
        values.extend([0] * (len(self.model.costs) - len(values)))
        for wiring in changed:
            self._take_pattern(wiring, values)
        return is_cut_off

    def separate(self, values: "Floats", margin: float) -> None:
        self.base.separate(self.site_values(values), margin)
        self._copy_rows()

    def catch_up(self) -> None:
        self.base.catch_up()
        self._copy_rows()

    def forget_cuts(self) -> None:
        self._clauses.clear()
        self.base.forget_cuts()
        self._copy_rows()

    def encode(self, units: Sequence[Unit]) -> Values:
        values = self.base.encode(units)
        for wiring in self.run.polling(self._wirings):
            self._take_pattern(wiring, values)
        return values

    def decode(self, values: Values) -> Sequence[Unit]:
        return self.base.decode(self._wire(values))

    def variable_of(self, pmu: int) -> int:
        return self.base.variable_of(pmu)

    def site_values(self, values: "Floats") -> "Floats":
        shares = values.tolist()
        for channel, wiring in self._wiring_of.items():
            shares[channel] *= wiring.is_by_channel
        for variable in (values > 1e-3).nonzero()[0].tolist():
            for channel in self._channels_of.get(variable, ()):
                shares[channel] += shares[variable]
        values = values.copy()
        values[:] = shares
        return values.clip(0, 1)

    def offer(self, values: Values) -> None:
        self.base.offer(self._wire(values))

    def offer_completed(self, values: Values) -> None:
        self.base.offer_completed(self._wire(values))

    def exclude(self, units: Sequence[Unit]) -> None:
        self.base.exclude(units)
        self._copy_rows()

    def _wire(self, values: Values) -> Values:
        """Set the channels, in place, so that they meet the groups that the values claim."""
        values.extend([0] * (len(self.model.costs) - len(values)))
        for wiring in self._wirings:
            if wiring.is_by_channel:
                continue
            pmu, upgrades, channels, capacities = wiring.of
            level = 0
            while level < len(upgrades) and values[pmu] and values[upgrades[level]]:
                level += 1
            wired = [channel for channel in channels if values[channel]]
            for variable in (*wired, *upgrades[level:]):
                values[variable] = 0
            if not values[pmu]:
                continue
            claimed = (group for group, variable in wiring.groups.items() if values[variable])
            if len(wired) > capacities[level] or any(map(set(wired).isdisjoint, claimed)):
                taken = [c for v, p in wiring.patterns.items() if values[v] for c in p.channels]
                wired = list(dict.fromkeys(taken + wired))[: capacities[level]]
            for channel in wired:
                values[channel] = 1
        return values

    def _take_pattern(self, wiring: _Wiring, values: Values) -> None:
        """Set a PMU's groups by its channels, and choose a pattern that meets as much."""
        if not values[wiring.of.pmu]:
            return
        wired = {channel for channel in wiring.of.channels if values[channel]}
        for group, variable in wiring.groups.items():
            values[variable] = not wired.isdisjoint(group)
        met = [set(group) for group, variable in wiring.groups.items() if values[variable]]
        is_taken = False
        for variable, pattern in wiring.patterns.items():
            values[variable] = not (is_taken or any(g.isdisjoint(pattern.channels) for g in met))
            is_taken |= bool(values[variable])

    def _copy_rows(self) -> Iterable[_Wiring]:
        """Take in the rows that `base` has gained. Returns the PMUs with new groups."""
        source, fresh = self.base.model, dict[_Wiring, list[Group]]()
        numbers = range(self._copied, len(source.rows))
        uses = Counter(x for number in numbers for x in source.rows[number][0])
        for number in self.run.polling(sorted(numbers, key=lambda n: len(source.rows[n][0]))):
            row, is_cut = source.rows[number], number in source.cuts
            if row[1] > 1 or (row[1] == 1 and not self._is_implied(row[0], is_cut, uses)):
                self.model.rows.append(self._grouped(row, fresh))
                if is_cut:
                    self.model.mark_cut()
        self._copied = len(source.rows)
        for wiring, groups in self.run.polling(fresh.items()):
            self._define(wiring, groups)
        return fresh

    def _is_implied(self, clause: tuple[int, ...], is_cut: bool, uses: Counter[int]) -> bool:
        """A cut that holds another clause says nothing, yet would call for patterns of its own."""
        whole, known = frozenset(clause), self._clauses
        if is_cut and any(other <= whole for x in clause for other in known.get(x, ())):
            return True
        known.setdefault(min(clause, key=uses.__getitem__, default=0), []).append(whole)
        return False

    def _grouped(self, row: Row, fresh: dict[_Wiring, list[Group]]) -> Row:
        literals, need, weights = row
        wiring_of = self._wiring_of

        def variable(group: Group) -> int:
            wiring = wiring_of[group[0]]
            if group not in wiring.groups:
                wiring.groups[group] = self._variable(wiring)
                fresh.setdefault(wiring, []).append(group)
            return wiring.groups[group]

        if need > 1:
            return tuple([variable((x,)) if x in wiring_of else x for x in literals]), need, weights
        parts: dict[int, list[int]] = {}
        for x in literals:
            parts.setdefault(wiring_of[x].of.pmu if x in wiring_of else x, []).append(x)
        grouped = (x if x in part else variable(tuple(sorted(part))) for x, part in parts.items())
        return tuple(grouped), 1, None

    def _variable(self, wiring: _Wiring) -> int:
        variable = self.model.variable()
        self.add_at_home(variable, self.home[wiring.of.pmu])
        return variable

    def _define(self, wiring: _Wiring, groups: list[Group]) -> None:
        """Write the rows for a PMU's new groups."""
        model, (pmu, upgrades, _, capacities) = self.model, wiring.of
        first = len(model.rows)
        old = [set(group) for group in wiring.groups.keys() - groups]
        # Patterns that serve some groups serve their unions too.
        is_served = all(set(g) == set().union(*filter(set(g).issuperset, old)) for g in groups)
        if not (wiring.is_by_channel or is_served):
            model.retired += wiring.rows
            for variable in wiring.patterns:
                del self._channels_of[variable]
                self.at_home[self.home[variable]].remove(variable)
            found = patterns(frozenset(wiring.groups), capacities, self.run.params.patterns)
            groups, wiring.rows = list(wiring.groups), []
            wiring.patterns = {self._variable(wiring): pattern for pattern in found or ()}
            self._channels_of.update((v, p.channels) for v, p in wiring.patterns.items())
            for level, paid in enumerate((pmu, *upgrades)):
                if needing := [-v for v, p in wiring.patterns.items() if p.level >= level]:
                    model.at_least(len(needing), [*needing, paid])
            if found is None:
                self._limit_channels(wiring)
        having: dict[int, list[int]] = {}
        for variable, pattern in wiring.patterns.items():
            for channel in pattern.channels:
                having.setdefault(channel, []).append(variable)
        for group in groups:
            ways = {v for channel in group for v in having.get(channel, ())}
            model.any_of(
                [-wiring.groups[group], *(group if wiring.is_by_channel else sorted(ways))]
            )
            if wiring.is_by_channel:
                model.any_of([-wiring.groups[group], pmu])
        wiring.rows += range(first, len(model.rows))

    def _limit_channels(self, wiring: _Wiring) -> None:
        pmu, upgrades, channels, capacities = wiring.of
        wiring.is_by_channel, levels = True, (pmu, *upgrades)
        for site, needed in (*((c, pmu) for c in channels), *zip(upgrades, levels)):
            self.model.any_of([-site, needed])
        sizes = [0, *(min(capacity, len(channels)) for capacity in capacities)]
        spare = {-level: b - a for level, (a, b) in zip(levels, pairwise(sizes))}
        self.model.at_most(sizes[-1], dict.fromkeys(channels, 1) | spare)
