"""Why each site is in a plan, and what doing without it would cost."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pmu_cp.api.changes import Changes, Site, changes, site_keys
from pmu_cp.api.pricing import Pricing
from pmu_cp.api.reasons import site_groups
from pmu_cp.api.result import Result, difference, load_result, require_placement
from pmu_cp.api.solving import Observer
from pmu_cp.api.stored import as_it_stands, stored_problem
from pmu_cp.checker.needs import Need, needs
from pmu_cp.errors import InputError
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.pmus import named
from pmu_cp.problem.site_names import places_named
from pmu_cp.scenario.pmu import Pmu
from pmu_cp.system.memory import fewer_collections


@dataclass(frozen=True, kw_only=True)
class SiteReason(Site):
    pmus: list[Pmu]
    """Those that the plan buys there, or else the installed ones. None outside the plan."""
    needed_for: list[Need]
    extra_cost: float | None = None
    proven: bool | None = None
    """None unless the site was priced."""
    bound: float | None = None
    """The least that `extra_cost` can be."""
    instead: Changes | None = None
    reason: str | None = None
    """Why no such plan exists."""

    @property
    def in_plan(self) -> bool:
        return bool(self.pmus)

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict() | {
            "in_plan": self.in_plan,
            "pmus": [pmu.to_dict() for pmu in self.pmus],
            "needed_for": [need.to_dict() for need in self.needed_for],
        }
        if self.proven is not None:
            data |= {key: getattr(self, key) for key in ("extra_cost", "proven", "bound", "reason")}
            data["instead"] = self.instead and self.instead.to_dict()
        return data


@dataclass(frozen=True, kw_only=True, repr=False)
class Explanation:
    """The keys of `pmucp explain --json`, described in docs/changing.md."""

    sites: list[SiteReason]
    """Each has its `bus`, `line` or `substation`, `in_plan`, `pmus` and `needed_for`; with a price
    also `extra_cost`, `proven`, `bound`, `instead` and `reason`.
    """
    objective: float | None
    """The plan's, from which each `extra_cost` is measured."""
    status: str
    """The plan's."""
    warnings: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Explanation of {len(self.sites)} sites>"

    def to_dict(self) -> dict[str, Any]:
        """As JSON data."""
        return {**vars(self), "sites": [site.to_dict() for site in self.sites]}


def explain(
    result: Result | str | Path,
    sites: Iterable[Any] | str | int | None = None,
    *,
    price: bool = False,
    time_limit: float | None = None,
    grid: Any = None,
) -> Explanation:
    """Say what fails without each of `sites`: by default, all those where the plan buys a PMU.

    `result` may be its file. With `price`, the scenario is solved again without each site, or with
    it if the plan lacks it, for at most `time_limit` seconds each (by default 3). `grid` stands in
    for a grid file that has moved.
    """
    if time_limit is not None and not price:
        raise InputError("time_limit: only a price has a search to limit. Add price=True.")
    inquiry = Inquiry(result, grid)
    return inquiry.explanation(inquiry.reasons(sites, price=price, time_limit=time_limit))


class Inquiry:
    """A stored plan that the checker has confirmed, open to questions."""

    @fewer_collections()
    def __init__(self, given: Result | str | Path, grid: Any = None) -> None:
        file = None if isinstance(given, Result) else Path(given)
        result = given if isinstance(given, Result) else load_result(given)
        self.problem = stored_problem(require_placement(result, file or "result"), grid, file)
        self.result, self.units, _ = as_it_stands(self.problem, result, file or "result")
        rejudged = self.result.warnings[:1] if self.result is not result else []
        self.warnings = list(dict.fromkeys([*rejudged, *self.problem.warnings]))
        self._groups = site_groups(self.units)

    def reasons(
        self,
        sites: Iterable[Any] | str | int | None,
        *,
        price: bool,
        time_limit: float | None,
        progress: Observer | None = None,
    ) -> Iterator[SiteReason]:
        """Each site comes as soon as it is priced. After Ctrl-C the rest come without a price."""
        places = self.places(sites)
        pricing = Pricing(self.problem, self.result, self.units, time_limit) if price else None
        if pricing:
            pricing.require_priceable(places)
        for place, reason in zip(places, self._unpriced(places)):
            if pricing and not pricing.is_interrupted:
                reason = self._priced(reason, pricing.other_plan(place, progress))
            yield reason
        if pricing and pricing.is_interrupted:
            self.warnings.append("Pricing was interrupted. The later sites have no price.")

    def explanation(self, reasons: Iterable[SiteReason]) -> Explanation:
        sites, result = list(reasons), self.result
        return Explanation(
            sites=sites, objective=result.objective, status=result.status, warnings=self.warnings
        )

    def places(self, sites: Iterable[Any] | str | int | None) -> list[int]:
        if sites is None:
            return list(dict.fromkeys(unit.place for unit in self.units if not unit.installed))
        names = [sites] if isinstance(sites, str | int | Pmu | Site) else list(sites)
        return places_named(self.problem, list(map(_name, names)), self._groups.keys())

    @fewer_collections()
    def _unpriced(self, places: Sequence[int]) -> list[SiteReason]:
        problem, units = self.problem, self.units
        groups = {place: self._groups[place] for place in places if place in self._groups}
        found = dict(zip(groups, needs(problem, units, list(groups.values()))))
        return [
            SiteReason(
                **site_keys(named(problem, Unit(place))),
                pmus=[named(problem, units[pmu]) for pmu in sorted(groups.get(place, ()))],
                needed_for=found.get(place, []),
            )
            for place in places
        ]

    def _priced(self, reason: SiteReason, other: Result | str) -> SiteReason:
        if isinstance(other, str):
            return replace(reason, proven=True, reason=other)
        return replace(
            reason,
            extra_cost=_worse_by(self.problem, self.result, other.objective),
            proven=other.status in ("optimal", "infeasible"),
            bound=_worse_by(self.problem, self.result, other.bound),
            instead=None if other.objective is None else changes(self.result.pmus, other.pmus),
            reason=other.reason,
        )


def _worse_by(problem: Problem, plan: Result, objective: float | None) -> float | None:
    if objective is None or plan.objective is None:
        return None
    if problem.maximises:
        return difference(plan.objective, objective)
    return difference(objective, plan.objective)


def _name(site: Any) -> Any:
    if isinstance(site, Pmu | Site):
        if site.line:
            return (*site.line, site.circuit or 1)
        return site.substation if site.bus is None else site.bus
    return tuple(site) if isinstance(site, list) else site
