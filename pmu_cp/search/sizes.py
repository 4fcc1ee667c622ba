"""Estimate a problem's memory before anything is built for it."""

from pmu_cp.errors import counted
from pmu_cp.problem.model import Problem

_BYTES_A_SITE = 600
_BYTES_A_SITE_IN_A_CASE = 60
_BYTES_A_BUS_IN_A_CASE = 400
_BYTES_AN_EVENT = 200
_SURELY_FITS = 100 * 10**6


class TooLarge(MemoryError):
    """Raised before the memory is taken. The message names the sizes and the limit."""


def require_room(needed: int, what: str, fix: str) -> None:
    """`what` needs so many bytes."""
    if needed <= _SURELY_FITS:
        return
    from pmu_cp.system.headroom import GB, reserve_bytes, spare_bytes  # Loads psutil.

    if needed > (spare := max(0, spare_bytes() - reserve_bytes())):
        raise TooLarge(
            f"{what} would take about {needed / GB:,.1f} GB of memory, and {spare / GB:,.1f} GB "
            f"are free. {fix}"
        )


def bytes_for_sites(problem: Problem) -> int:
    """For the sites, the events and the kernel's networks. Forts and solvers come on top."""
    sites, stages = _site_count(problem), len(problem.stages) or 1
    a_case = _BYTES_A_BUS_IN_A_CASE * problem.bus_count + _BYTES_A_SITE_IN_A_CASE * sites
    networks = len(problem.cases) * a_case + _BYTES_AN_EVENT * problem.event_count
    return stages * _BYTES_A_SITE * sites + networks


def require_room_for_sites(problem: Problem) -> None:
    if (needed := bytes_for_sites(problem)) <= _SURELY_FITS:
        return
    cases, stages, events = len(problem.cases), len(problem.stages), problem.event_count
    sites = _site_count(problem)
    sizes = [f"{counted(sites, 'choice')} of PMUs and channels"]
    keys = ["pmu_loss" if problem.in_substations else "pmus_per_bus"]
    keys = keys if sites > _site_count(problem, copies=1) else []
    for count, noun, key in (
        (events, "event", "contingencies or outages"),
        (cases, "case", "cases"),
        (stages, "stage", "stages"),
    ):
        if count > 1:
            sizes.append(counted(count, noun))
            keys.append(f"the number of {key}")
    fix = f"Lower {' or '.join(keys)}, or use" if keys else "Use"
    require_room(needed, f"A search over {', '.join(sizes)}", f"{fix} a machine with more memory.")


def _site_count(problem: Problem, copies: int | None = None) -> int:
    if copies is None:
        copies = _most_lost(problem) + 1 if problem.in_substations else problem.pmus_per_bus
    terminals = 2 * len(problem.grid.lines) if problem.has_channels and problem.channels != 0 else 0
    return copies * (problem.place_count - len(problem.forbidden) + terminals)


def _most_lost(problem: Problem) -> int:
    """Without listing the outages, which take no PMUs."""
    asked = (each for each in problem.requirements if not each.event_count)
    return max((e.pmus for each in asked for e in each.events(problem.cases[0])), default=0)
