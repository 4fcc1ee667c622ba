"""Translate a case and its events into the kernel's terms."""

from collections.abc import Iterable, Sequence

from pmu_cp.problem.events import Event
from pmu_cp.search.kernel.observation.audit import Audit
from pmu_cp.search.kernel.observation.coverage import Coverage
from pmu_cp.search.kernel.observation.groups import Groups
from pmu_cp.search.kernel.observation.network import Network
from pmu_cp.search.params import AUDIT_POLLS_A_SECOND
from pmu_cp.search.run import Run
from pmu_cp.search.space.losses import Losses


def build_audit(losses: Losses, events: Sequence[Event], run: Run) -> Audit:
    """The events are all those of one case."""
    problem, case = losses.problem, events[0].case

    def poll() -> None:
        run.spend(1 / AUDIT_POLLS_A_SECOND if problem.has_events else 0)
        run.poll()

    if not problem.dark_group or case.required is not None:
        coverage = Coverage(_network(losses, events, problem.required_in(case)))
        return Audit(coverage, None, run.seed, poll)
    # No one bus has to be observed, so the network requires none.
    coverage = Coverage(_network(losses, events, ()))
    counts = problem.required_in(case)
    links = [
        [far for far in around if far in counts] if bus in counts else []
        for bus, around in enumerate(problem.neighbours_in(case))
    ]
    parted = []
    for event in run.polling(events):
        out = set(event.lines) - case.lines
        pairs = {(min(ends), max(ends)) for ends in map(problem.grid.ends.__getitem__, out)}
        parted.append(
            [
                bus
                for a, b in pairs
                if a in counts and b in counts
                if all(line in out or line in case.lines for line in problem.circuits[a, b])
                for bus in (a, b, b, a)
            ]
        )
    groups = Groups(coverage, problem.dark_group, links, parted, run.seed)
    return Audit(coverage, groups, run.seed, poll)


def _network(losses: Losses, events: Sequence[Event], required: Iterable[int]) -> Network:
    sites, case = losses.sites, events[0].case
    problem, depth = losses.problem, losses.problem.depth
    neighbours = problem.neighbours_in(case)
    centres = [bus for bus in sorted(problem.balanced_in(case)) if neighbours[bus]]
    flows = sorted(set(problem.flow_meters) - case.lines) if case.has_meters else []
    keys = [*centres, *(problem.bus_count + line for line in flows)]
    sights, terms = losses.of(events, {key: equation for equation, key in enumerate(keys)})
    return Network(
        rule=problem.rule,
        # Each round that counts uses up an equation.
        depth=-1 if depth is None or depth >= len(centres) + len(flows) else depth,
        weights=problem.weights.whole,
        required=required,
        metered=problem.voltage_meters if case.has_meters else (),
        equations=[[z, *neighbours[z]] for z in centres] + [problem.grid.ends[f] for f in flows],
        centres=centres + [-1] * len(flows),
        sees=sites.sees_in(case),
        owners=sites.owner,
        lost_sights=sights,
        lost_terms=terms,
        lost_buses=[event.buses for event in events],
        lost_pmus=[event.pmus for event in events],
    )
