"""What a result achieved, in words."""

from collections import Counter
from collections.abc import Iterable, Sequence

from pmu_cp.api.result import Result
from pmu_cp.errors import counted, listing
from pmu_cp.grid import BusId
from pmu_cp.problem.model import Problem
from pmu_cp.scenario.pmu import Pmu

MOST_PMUS = 200
STOPS = {
    "error": "an internal error",
    "time_limit": "stopped by the time limit",
    "gap": "stopped at the gap that was asked for",
    "interrupt": "interrupted",
    "memory": "stopped for lack of memory",
    "heuristic": "a heuristic's answer",
}


def number(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:,}" if isinstance(value, int) else f"{value:,.10g}"


def money(problem: Problem, amount: float | None) -> str:
    """'40,000 USD'."""
    text = f"{amount:,.15g}" if isinstance(amount, float) else number(amount)
    return f"{text} {problem.scenario.currency or ''}".rstrip()


def scope(problem: Problem) -> frozenset[int]:
    """The buses that the scenario asks about: required, critical, or of some weight."""
    counting = enumerate(problem.weights.whole if problem.maximises else ())
    critical = (case.required or () for case in problem.events)
    return problem.required.union(*critical, (bus for bus, weight in counting if weight))


def dark_in_scope(problem: Problem, unobserved: Iterable[BusId]) -> list[BusId]:
    asked = scope(problem)
    return [bus for bus in unobserved if problem.grid.find(bus) in asked]


def share_observed(problem: Problem, unobserved: Sequence[BusId]) -> tuple[str, str]:
    """('272 of 272', 'required buses'), or the same of all buses where none is singled out."""
    total, dark, noun = problem.grid.bus_count, len(unobserved), "bus"
    if 0 < len(problem.required) < total:
        total, noun = len(problem.required), "required bus"
        dark = sum(problem.grid.find(bus) in problem.required for bus in unobserved)
    return f"{total - dark:,} of {total:,}", counted(total, noun).partition(" ")[2]


def circumstances(problem: Problem) -> str:
    """What a bus has to come through to count: ', in all 469 events'. Empty if nothing."""
    events, cases, lost = problem.event_count, len(problem.cases), problem.scenario.pmu_loss
    parts = []
    if events:
        some = "in the 1 event" if events == 1 else f"in all {events:,} events"
        parts.append(some + f" of {cases:,} cases" * (cases > 1))
    elif cases > 1:
        parts.append(f"in all {cases:,} cases")
    if lost:
        parts.append(f"after the loss of any {counted(lost, 'PMU') if lost > 1 else 'PMU'}")
    if problem.scenario.max_error:
        parts.append("within max_error")
    return f", {' and '.join(parts)}" * bool(parts)


def coverage(problem: Problem, unobserved: Sequence[BusId], *, passed: bool = True) -> str:
    """The verdict on what was asked: '272 of 272 required buses, in all 469 events'."""
    text = " ".join(share_observed(problem, unobserved)) + circumstances(problem)
    total = problem.grid.bus_count
    if problem.dark_group and passed and dark_in_scope(problem, unobserved):
        return (
            f"{text}; the others are dark in groups of at most {problem.dark_group:,}, as allowed"
        )
    if problem.maximises and 0 < len(problem.required) < len(scope(problem)):
        return f"{text}; {total - len(unobserved):,} of all {counted(total, 'bus')}"
    return text


def headline(problem: Problem, result: Result) -> str:
    """What was achieved: '29 PMUs', '20 PMUs, 106 buses observed'."""
    new = sum(not pmu.installed for pmu in result.pmus)
    text = counted(new, "new PMU" if problem.installed else "PMU")
    if problem.priced:
        text += f" at a cost of {money(problem, result.cost)}"
    if problem.goal == "max-information":
        return f"{text}, {result.objective:,.4f} nats of information"
    if problem.goal == "full-observe":
        return text
    if problem.stages:
        return f"{text} in {counted(len(problem.stages), 'stage')}"
    if problem.scenario.weights:
        return f"{text}, an observed weight of {number(result.objective)}"
    return f"{text}, {counted(result.observed, 'bus')} observed"


def weighs_required(problem: Problem) -> bool:
    """Whether the buses that count in a roll-out are required. A deadline changes no weight."""
    return bool(problem.required and problem.scenario.must_observe)


def stage_sum(problem: Problem, objective: float | None) -> str:
    """A roll-out's objective."""
    noun = "required buses" if weighs_required(problem) else "buses"
    noun = "weight" if problem.scenario.weights else noun
    return f"{number(objective)}, the {noun} observed summed over the stages"


def proof_status(result: Result) -> str:
    """Whether the answer is proven, and if not, why not and how far off it may be."""
    if result.status in ("optimal", "infeasible"):
        return f"proven {result.status}"
    stop = STOPS.get(result.stopped_by, result.stopped_by)
    if result.stopped_by == "heuristic" and result.engine == "auto":
        stop = "see the note"
    if result.gap is None:
        return f"not proven ({stop})"
    bound = f"the bound is {number(result.bound)}"
    if result.stages:  # Beside a cost, a bare bound would read as money.
        bound = f"it scores {number(result.objective)} of at most {number(result.bound)}"
    return f"not proven ({stop}); {bound}, a gap of {result.gap:.2%}"


def pmu_label(pmu: Pmu) -> str:
    """Its place, and the far ends of its channels."""
    if not pmu.channels:
        return str(pmu)
    circuits = [f"#{circuit}" for circuit in pmu.circuits or ()] or [""] * len(pmu.channels)
    return f"{pmu} (to {listing((f'{b}{c}' for b, c in zip(pmu.channels, circuits)), None)})"


def pmu_list(pmus: Sequence[Pmu], most: int | None = MOST_PMUS) -> str:
    return listing(map(pmu_label, pmus), most) or "none"


def device_counts(names: Iterable[BusId | None]) -> str:
    """'93 x relay, 10 x small', the commonest first."""
    counts = Counter(name for name in names if name is not None)
    return listing((f"{count:,} x {name}" for name, count in counts.most_common()), None)
