"""What a picture of a result shows, whichever library draws it."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pmu_cp.api.result import Result
from pmu_cp.checker.accuracy.assessment import POOR
from pmu_cp.checker.feasibility import fullest
from pmu_cp.checker.judgement import judge
from pmu_cp.errors import counted
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.reports.drawing import symbols
from pmu_cp.reports.drawing.layout import lay_out
from pmu_cp.reports.drawing.layout.graph import Floats, Indices, Points, ranks_within, spacing
from pmu_cp.reports.drawing.shading import Shading
from pmu_cp.reports.drawing.symbols import Mark, Stroke
from pmu_cp.reports.drawing.uncertainty import Uncertainty, uncertainty
from pmu_cp.reports.drawing.voltages import plain_strokes
from pmu_cp.reports.plan.model import Plan, main_bus
from pmu_cp.reports.wording.captions import printable

_LONGEST_READABLE_ID = 24


class Marks(NamedTuple):
    mark: Mark
    points: Points
    caption: str
    buses: Indices | None = None
    """Given where these are the buses themselves, and not something drawn beside them."""


class Strokes(NamedTuple):
    stroke: Stroke
    segments: Floats
    """Two points for each line."""


class Scene(Plan):
    """Each list of layers runs from back to front."""

    def __init__(self, problem: Problem, result: Result) -> None:
        super().__init__(problem, result)
        self.points, self.layout_note, self.kilometres = lay_out(self.grid)
        self.ends = np.array(self.grid.ends, dtype=np.int64).reshape(-1, 2)

    @classmethod
    def of(cls, plan: Plan) -> "Scene":
        """It takes over what the plan has worked out."""
        scene = cls(plan.problem, plan.result)
        vars(scene).update(vars(plan))
        return scene

    @cached_property
    def diameter(self) -> float:
        """Of a bus, in the units of `points`: most buses then stand clear of each other."""
        share, fill = (0.1, 0.6) if len(self.points) <= 1000 else (0.2, 0.62)
        return fill * spacing(self.points, share)

    @cached_property
    def labels(self) -> list[str]:
        """The ids; but names instead of ids that are meant for machines, such as CGMES's."""
        buses = self.grid.buses
        ids = ["" if bus.hidden else printable(bus.id) for bus in buses]
        return [
            printable(bus.name) if bus.name and len(label) > _LONGEST_READABLE_ID else label
            for bus, label in zip(buses, ids)
        ]

    @cached_property
    def longest_label(self) -> int:
        return max(map(len, self.labels))

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """The lower left and upper right corners, with a margin."""
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        margin = 0.85 * self.diameter + 0.01 * (high - low).max()
        return low - margin, high + margin

    @cached_property
    def segments(self) -> Floats:
        """Parallel circuits run side by side."""
        pairs = np.sort(self.ends, axis=1)
        _, group, sizes = np.unique(
            pairs @ (len(self.points), 1), return_inverse=True, return_counts=True
        )
        lane = (ranks_within(group) - (sizes[group] - 1) / 2) / np.maximum(sizes[group], 2)
        along = self.points[pairs[:, 1]] - self.points[pairs[:, 0]]
        across = along[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*along.T), 1e-12)[:, None]
        shift = across * lane[:, None] * 0.55 * self.diameter
        return self.points[self.ends] + shift[:, None]  # type: ignore[no-any-return]

    def spots(self, units: Iterable[Unit]) -> Points:
        """Where PMUs stand: on the buses where they measure, or halfway along their lines."""
        if self.problem.on_lines:
            return self.segments[[unit.place for unit in units]].mean(axis=1)  # type: ignore[no-any-return]
        return self.points[self._marked(units)]

    def _marked(self, units: Iterable[Unit]) -> list[int]:
        """On a map, where a substation's buses stand together, one of them bears the symbol."""
        if self.grid.geographic and self.problem.in_substations:
            return [self._anchors[unit.place, unit.stage, unit.installed] for unit in units]
        return [bus for unit in units for bus in self.homes(unit)]

    @cached_property
    def _anchors(self) -> dict[tuple[int, int | None, bool], int]:
        return {visit[:3]: self.bus_of(visit.pmus) for visit in self.visits}

    def homes(self, unit: Unit) -> list[int]:
        """The buses at which a bus or substation PMU stands."""
        return list(dict.fromkeys(self.problem.homes(unit))) or [main_bus(self.problem, unit)]

    @cached_property
    def named_sites(self) -> dict[int, str]:
        """The name of each substation with a PMU, by a bus of it, unless it is just a bus id."""
        names = {}
        for visit in self.visits if self.by_substation else ():
            name = self.problem.atlas.substations.names[visit.substation]
            if visit.substation not in names and self.grid.find(name) is None:
                names[visit.substation] = self.bus_of(visit.pmus), name
        return {bus: printable(name) for bus, name in names.values()}

    @cached_property
    def outside(self) -> set[int]:
        """The buses that the scenario does not ask about."""
        return set(self.problem.atlas.visible) - self.scope if self.is_selective else set()

    @cached_property
    def states(self) -> list[Mark]:
        """For each bus, its symbol, by the intact grid."""
        seen = self.observation
        states = [symbols.BUS] * len(self.points)
        if self.shows_observation:
            states = [symbols.DIRECT if seers else symbols.INFERRED for seers in seen.seers]
        standing = (
            (mark, self._marked(units))
            for mark, units in self._pmus.items()
            if not self.problem.on_lines
        )
        for mark, buses in (
            (symbols.DARK, seen.dark if self.shows_observation else ()),
            (symbols.OUTSIDE, self.outside),
            (symbols.ABSENT, seen.case.buses),
            (symbols.OUT_OF_REACH, self.out_of_reach),
            (symbols.METERED, seen.metered),
            *standing,
            (symbols.STAR_POINT, (b for b, bus in enumerate(self.grid.buses) if bus.hidden)),
        ):
            for bus in buses:
                states[bus] = mark
        return states

    @cached_property
    def uncertainty(self) -> Uncertainty | None:
        return None if self.result.information is None else uncertainty(self.result, self.grid)

    @cached_property
    def errors(self) -> Shading | None:
        """In percent, for the buses in scope that are observed."""
        if self.assessment is None:
            return None
        values = np.full(len(self.points), np.nan)
        shown = sorted(self._in_scope - self.observation.dark)
        values[shown] = 100 * np.array(self.assessment.errors)[shown]
        return Shading("Voltage error", "%", values, least_top=100 * POOR)

    def shaded_marks(self, shading: Shading) -> list[Marks]:
        """The layers of buses that a shading colours, each with its darkest last."""
        layers = []
        for mark, _, caption, buses in self.marks():
            if buses is not None and mark is not symbols.STAR_POINT:
                if shading is self.errors:
                    buses = buses[np.isfinite(shading.values[buses])]
                buses = buses[np.argsort(shading.values[buses], kind="stable")]
                layers += [Marks(mark, self.points[buses], caption, buses)] if len(buses) else []
        return layers

    def poor_marks(self) -> list[Marks]:
        caption = f"{symbols.POOR.label} ({len(self.poor):,})"
        return [Marks(symbols.POOR, self.points[self.poor], caption)] if self.poor else []

    @cached_property
    def out_of_reach(self) -> set[int]:
        """In an infeasible problem, the required buses that no choice of sites would observe."""
        problem = self.problem
        if self.result.status != "infeasible":
            return set()
        judgement = judge(problem, fullest(problem, problem.most_lost))
        return judgement.missed.union(*(failure.buses for failure in judgement.failures))

    @cached_property
    def fragile(self) -> set[int]:
        """In scope and observed in the intact grid, but not in every event."""
        return self.unobserved - self.observation.dark - self.outside

    @cached_property
    def outlined(self) -> np.typing.NDArray[np.bool_]:
        """The zero-injection buses, unless all are, when an outline would tell nothing."""
        zero = np.zeros(len(self.points), dtype=bool)
        zero[list(self.problem.zero_injection)] = True
        zero &= ~zero.all()
        return zero & [mark not in (symbols.STAR_POINT, symbols.OUTSIDE) for mark in self.states]

    @cached_property
    def inferences(self) -> Indices:
        """A (source, inferred bus, line) row wherever one equation solves a neighbouring bus."""
        rows, absent = [], self.observation.case.lines
        for bus, key in self.observation.reasons.items() if self.shows_observation else ():
            if bus in self.outside:
                continue
            meter = key - self.problem.bus_count
            there = (each for each in self.problem.incident[bus] if each[0] not in absent)
            rows += [(far, bus, line) for line, far in there if far == key or line == meter][:1]
        return np.array(rows, dtype=np.int64).reshape(-1, 3)

    @cached_property
    def _plain_strokes(self) -> dict[Stroke, list[int]]:
        return plain_strokes(self)

    def strokes(self, *, overview: bool = False) -> list[Strokes]:
        """A line's voltage level shows on both sides of what is drawn over it."""
        problem, absent = self.problem, self.observation.case.lines
        special = {
            symbols.FORBIDDEN_LINE: problem.forbidden if problem.on_lines else (),
            symbols.INFERENCE: self.inferences[:, 2].tolist(),
            symbols.FLOW_METER: problem.flow_meters,
            symbols.MEASURED: self.measured_lines,
        }
        special = {s: lines for s, lines in special.items() if not (overview and s.is_detail)}
        kinds = {line: s for s, lines in special.items() for line in lines if line not in absent}
        layers = dict(self._plain_strokes)
        if symbols.LINE in layers:
            layers[symbols.LINE] = [line for line in layers[symbols.LINE] if line not in kinds]
        layers |= {s: [line for line, kind in kinds.items() if kind is s] for s in special}
        return [Strokes(stroke, self.segments[lines]) for stroke, lines in layers.items() if lines]

    def badges(self) -> list[Marks]:
        """What is drawn behind the buses."""
        problem = self.problem
        at_buses = problem.scenario.placement == "bus"
        standing = Counter(unit.place for unit in self.units if at_buses)
        shared = {bus for bus, count in standing.items() if count > 1}
        mixed = shared & {unit.place for unit in self.units if unit.installed}
        mixed &= {unit.place for unit in self.units if not unit.installed}
        places = () if problem.on_lines else problem.forbidden
        forbidden = {
            b for p in places for b in problem.buses_at(p) if not self.grid.buses[b].hidden
        }
        return [
            Marks(mark, self.points[sorted(buses)], f"{mark.label} ({len(buses):,})")
            for mark, buses in (
                (symbols.REQUIRED, problem.required if problem.required != self.scope else ()),
                (symbols.FRAGILE, self.fragile),
                (symbols.INJECTION_METER, problem.injection_meters),
                (symbols.SEVERAL, shared - mixed),
                (symbols.ADDED, mixed),
                (symbols.FORBIDDEN, forbidden),
            )
            if buses
        ]

    def marks(self) -> list[Marks]:
        """The buses by state, then the PMUs."""
        members: dict[Mark, list[int]] = {}
        for bus, mark in enumerate(self.states):
            members.setdefault(mark, []).append(bus)
        layers = [
            Marks(mark, self.points[buses], self._caption(mark, buses), np.array(buses))
            for mark in _BUS_ORDER
            if (buses := members.get(mark))
        ]
        for mark, units in self._pmus.items():
            label = "New PMU" if mark is symbols.PMU and self.problem.installed else mark.label
            caption = f"{label} ({len(units):,}{self._whereabouts(units)})"
            if units and self.problem.on_lines:
                layers.append(Marks(mark._replace(size=0.62), self.spots(units), caption))
            elif units:
                shown = np.array(members.get(mark, []), dtype=np.int64)
                layers.append(Marks(mark, self.points[shown], caption, shown))
        return layers

    def _caption(self, mark: Mark, drawn: list[int]) -> str:
        """The counts are the checker's, so they include the buses that a PMU's symbol covers."""
        seen, count = self.observation, len(drawn)
        if mark is symbols.DIRECT:
            count = sum(bool(seen.seers[bus]) or bus in seen.metered for bus in self._in_scope)
        elif mark is symbols.OUTSIDE:
            count = len(self.outside)
        return f"{mark.label} ({count:,})"

    @property
    def _in_scope(self) -> set[int]:
        return set(self.problem.atlas.visible) - self.outside - self.observation.case.buses

    def _whereabouts(self, units: list[Unit]) -> str:
        """Why the symbols of PMUs in substations are more or fewer than the PMUs."""
        if not self.problem.in_substations:
            return ""
        count = len(set(self._marked(units)))
        where = (
            f"in {counted(count, 'substation')}"
            if self.grid.geographic
            else f"at {counted(count, 'bus')}"
        )
        return f" {where}" * (count != len(units))

    @cached_property
    def _pmus(self) -> dict[Mark, list[Unit]]:
        """Where stages share a bus, the earliest is drawn."""
        stages = self.problem.stages
        marks = [
            mark._replace(label=printable(f"PMU of stage {stage.name}"))
            for mark, stage in zip(symbols.stage_marks(len(stages)), stages)
        ] or [symbols.PMU]
        groups: dict[Mark, list[Unit]] = {mark: [] for mark in (symbols.INSTALLED, *marks[::-1])}
        for unit in self.units:
            groups[symbols.INSTALLED if unit.installed else marks[unit.stage or 0]].append(unit)
        return groups


_BUS_ORDER = (
    symbols.OUTSIDE,
    symbols.ABSENT,
    symbols.STAR_POINT,
    symbols.BUS,
    symbols.OUT_OF_REACH,
    symbols.DARK,
    symbols.INFERRED,
    symbols.METERED,
    symbols.DIRECT,
)
