"""After the proof: take out PMUs that do nothing, and list further optima."""

from pmu_cp.search.heuristics.partial import PartialPlacement
from pmu_cp.search.masters.master import Master
from pmu_cp.search.space.space import Space
from pmu_cp.search.steps.repair import repair


def shed_idle_pmus(space: Space) -> None:
    """Money to spare, or a free site, lets an optimum hold PMUs that observe nothing more."""
    run, sites = space.run, space.sites
    if run.best is None or run.problem.prefer_redundancy:
        return
    partial = PartialPlacement(space, sites.chosen(run.best))
    if idle := [site for site in partial.chosen if run.problem.maximises or not sites.cost[site]]:
        partial.prune(idle)
        run.best = space.units(partial.chosen)


def list_alternatives(master: Master) -> None:
    run, solver, target = master.run, master.solver, master.target()
    latest = run.best
    while latest is not None and len(run.alternatives) + 1 < run.wanted:
        master.exclude(latest)
        hint = master.encode(latest)
        while True:
            values = solver.solve(hint).values
            if values is None or solver.objective(values) != target:
                run.notes.append("No further optimal placement exists.")
                return
            solver.blend(hint, values)
            hint = repair(master, values, offers=False)
            if solver.objective(hint) == target and not master.refine(hint):
                break
        run.alternatives.append(latest := master.decode(hint))
