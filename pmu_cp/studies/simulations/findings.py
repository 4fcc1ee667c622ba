"""What the samples of a study come to: a mean for each point, and the paper's comparisons."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import Any

from pmu_cp.studies.running.jobs import Outcome, without_unasked_errors
from pmu_cp.studies.simulations.instances import PMU_COUNT, Case, is_exact
from pmu_cp.studies.simulations.sampling import StoppingRule, half_width, is_precise

Row = dict[str, Any]


def run_rows(cases: Sequence[Case]) -> list[Row]:
    rows = [
        {**_place(case), "sample": number, "method": method, **vars(outcome)}
        for case in cases
        for number, sample in enumerate(case.samples)
        for method, outcome in sample.items()
    ]
    return without_unasked_errors(rows)


def point_rows(cases: Sequence[Case], methods: Sequence[str], rule: StoppingRule) -> list[Row]:
    return [_point(case, method, rule) for case in cases for method in methods]


def _point(case: Case, method: str, rule: StoppingRule) -> Row:
    outcomes = [sample[method] for sample in case.samples]
    values = case.values(method)
    mean, width = _mean(values), half_width(values, rule.confidence)
    enough = len(values) >= rule.min_samples and is_precise(values, rule)
    return {
        **_place(case),
        "method": method,
        "samples": len(values),
        "mean": mean,
        "low": None if mean is None or width is None else round(mean - width, 6),
        "high": None if mean is None or width is None else round(mean + width, 6),
        "inferred": _mean(o.inferred for o in outcomes if o.inferred is not None),
        "of_optimum": None if is_exact(method) else _mean(_ratios(case, method)),
        "precise": enough if case.is_random else bool(values),
        "unproven": sum(map(_is_unproven, outcomes)) if is_exact(method) else None,
        "no_placement": len(outcomes) - len(values),
    }


def _place(case: Case) -> Row:
    counts = case.simulation == PMU_COUNT
    return {
        **_curve(case),
        "budget": case.x if counts else None,
        "share": None if counts else case.x,
    }


def _curve(case: Case) -> Row:
    return {"grid": case.subject.name, "simulation": case.simulation, "topology": case.topology}


def _curves(cases: Sequence[Case]) -> list[list[Case]]:
    curves: dict[tuple[str, ...], list[Case]] = {}
    for case in cases:
        curves.setdefault(tuple(_curve(case).values()), []).append(case)
    return list(curves.values())


def summary_rows(cases: Sequence[Case], confidence: float = 0.9) -> list[Row]:
    """Each point counts once, however many samples it took."""
    return [
        {
            **_curve(curve[0]),
            "points": len(curve),
            "samples": sum(len(case.samples) for case in curve),
            **_quality(curve, "greedy"),
            **_quality(curve, "xvgreedy"),
            "xv_cost_optimal": _xv_cost(curve, "optimal"),
            "xv_cost_greedy": _xv_cost(curve, "greedy"),
            "unproven": sum(
                _is_unproven(outcome)
                for case in curve
                for sample in case.samples
                for method, outcome in sample.items()
                if is_exact(method)
            ),
            **_interval(curve, "greedy", confidence),
            **_interval(curve, "xvgreedy", confidence),
        }
        for curve in _curves(cases)
    ]


def _ratios(case: Case, heuristic: str) -> list[float]:
    """Against the bound, which is the optimum where that is proven: never too kind to greedy."""
    pairs = [
        (found.objective, best.bound)
        for found, best in _pairs(case, heuristic, heuristic.replace("greedy", "optimal"))
        if found.objective is not None and best.bound is not None
    ]
    return [_share(*pair) for pair in pairs]


def _quality(curve: list[Case], heuristic: str) -> Row:
    points = [ratios for case in curve if (ratios := _ratios(case, heuristic))]
    means = [fmean(ratios) for ratios in points]
    return {
        f"{heuristic}_mean": _mean(means),
        f"{heuristic}_worst_point": round(min(means), 6) if points else None,
        f"{heuristic}_worst_run": round(min(map(min, points)), 6) if points else None,
        f"{heuristic}_hits": _mean(fmean(r == 1 for r in ratios) for ratios in points),
    }


def _interval(curve: list[Case], heuristic: str, confidence: float) -> Row:
    """For the mean share. Points meet the same grids, so each grid gives one value: its mean.

    The low end is taken against the bounds and the high end against the best placements.
    """
    exact = heuristic.replace("greedy", "optimal")
    lows, highs = [], []
    for samples in zip(*(case.samples for case in curve)):
        pairs = [(s[heuristic], s[exact]) for s in samples if heuristic in s and exact in s]
        known = [
            (found.objective, best.bound, best.objective)
            for found, best in pairs
            if found.objective is not None and best.bound is not None and best.objective is not None
        ]
        if len(known) == len(curve):
            lows.append(fmean(_share(found, bound) for found, bound, _ in known))
            highs.append(fmean(_share(found, best) for found, _, best in known))
    below, above = half_width(lows, confidence), half_width(highs, confidence)
    return {
        f"{heuristic}_low": None if below is None else round(fmean(lows) - below, 6),
        f"{heuristic}_high": None if above is None else round(min(fmean(highs) + above, 1), 6),
    }


def _share(one: float, other: float) -> float:
    return min(one, other) / max(one, other) if max(one, other) else 1.0


def _xv_cost(curve: list[Case], method: str) -> float | None:
    """The share of buses lost, or of PMUs added, by asking for cross-validation."""
    sign = -1 if curve[0].simulation == PMU_COUNT else 1
    costs = (
        _mean(
            sign * (checked.objective / free.objective - 1)
            for free, checked in _pairs(case, method, f"xv{method}")
            if free.objective and checked.objective is not None
        )
        for case in curve
    )
    return _mean(cost for cost in costs if cost is not None)


def _pairs(case: Case, first: str, second: str) -> Iterator[tuple[Outcome, Outcome]]:
    return ((s[first], s[second]) for s in case.samples if first in s and second in s)


def difference_rows(cases: Sequence[Case], methods: Sequence[str]) -> list[Row]:
    """The paper's Table 1: the mean of |synthetic - real| / synthetic over the points."""
    real = {(c.subject, c.simulation, c.x): c for c in cases if c.topology == "real"}
    rows = []
    for curve in _curves([case for case in cases if case.topology == "synthetic" and real]):
        row: Row = {"grid": curve[0].subject.name, "simulation": curve[0].simulation}
        for method in methods:
            means = [
                (_mean(c.values(method)), _mean(real[c.subject, c.simulation, c.x].values(method)))
                for c in curve
            ]
            row[method] = _mean(abs(a - b) / a for a, b in means if a and b is not None)
        rows.append(row)
    return rows


def _is_unproven(outcome: Outcome) -> bool:
    return outcome.status in ("feasible", "unknown")


def _mean(values: Iterable[float]) -> float | None:
    values = list(values)
    return round(fmean(values), 6) + 0.0 if values else None
