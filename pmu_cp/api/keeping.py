"""What a result says of the plan that it started from."""

from collections.abc import Sequence

from pmu_cp.api.changes import changes
from pmu_cp.errors import counted, listing
from pmu_cp.problem.model import Problem, Unit
from pmu_cp.problem.pmus import named

_SITES_NAMED = 6


def kept_note(problem: Problem, start: Sequence[Unit], best: Sequence[Unit], is_most: bool) -> str:
    """`is_most` says that no plan as good keeps more."""
    old, new = ([named(problem, u) for u in units if not u.installed] for units in (start, best))
    found = changes(old, new)
    kept, total = (found.unchanged + len(found.changed) + len(lost) for lost in ((), found.removed))
    text = f"It keeps {kept:,} of the earlier plan's {counted(total, 'site')}"
    if found.removed:
        text += ", and no plan as good keeps more" if is_most else "; a plan as good may keep more"
    kinds = {"Removed": found.removed, "Added": found.added, "Changed": found.changed}
    lists = (f"{kind}: {listing(sites, _SITES_NAMED)}" for kind, sites in kinds.items() if sites)
    return ". ".join([text, *lists]) + "."
