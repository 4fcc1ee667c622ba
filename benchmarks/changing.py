"""Questioning and changing a plan: reasons, prices, and a start from the earlier plan."""

from benchmarks.harness import table, timed
from pmu_cp import Scenario, diff, explain, load_scenario, solve
from tests.support.data import SHARED

TEXAS = SHARED / "planning" / "texas.yaml"


def main():
    row = table("Questioning and changing a plan", "Plan", "Task", "Outcome", "Seconds")
    plan = solve(Scenario(grid="ieee118"))
    answer, seconds = timed(lambda: explain(plan, price=True))
    proven = sum(site.proven for site in answer.sites)
    row("IEEE 118", f"price all {len(answer.sites)} sites", f"{proven} proven", seconds)
    if not TEXAS.exists():
        print("(The Texas job is skipped: it needs ../shared/planning/texas.yaml)")
        return
    plan = solve(load_scenario(TEXAS, {"solver.time_limit": 30}))
    answer, seconds = timed(lambda: explain(plan))
    reasoned = sum(bool(site.needed_for) for site in answer.sites)
    row("texas.yaml", f"explain all {len(answer.sites)} sites", f"{reasoned} needed", seconds)
    for name in (answer.sites[0].substation, answer.sites[len(answer.sites) // 2].substation):
        priced, seconds = timed(lambda n=name: explain(plan, [n], price=True).sites[0])
        row("texas.yaml", f"price {name}", f"{priced.extra_cost}, bound {priced.bound}", seconds)
        changes = {"forbidden": [name], "solver.time_limit": 5}
        again = load_scenario(TEXAS, changes).replace(start_from=plan)
        new, seconds = timed(lambda s=again: solve(s))
        moved = diff(plan, new)
        count = len(moved.added) + len(moved.removed) + len(moved.changed)
        outcome = f"gap {new.gap:.2%}, {count} substations differ" if new.pmus else new.status
        row("texas.yaml", f"forbid {name}, with start_from", outcome, seconds)
