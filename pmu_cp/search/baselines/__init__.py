"""The published heuristics, and the table of all engines that prove next to nothing."""

from typing import get_args

from pmu_cp.problem.requirements import Idea
from pmu_cp.search.baselines import support as no
from pmu_cp.search.baselines.heuristic import Heuristic
from pmu_cp.search.baselines.xvgreedy import UNPAIRED

_PLAIN: tuple[Idea, ...] = ("certain sites",)
_GYLLSTROM = (no.CHANNELS, no.DEVICES, no.VISITS)
_SAULA = (*_GYLLSTROM, no.BUDGET, no.LINES, no.COSTS)
_BRUENI = (*_SAULA, no.INJECTIONS, no.INSTALLED, no.FORBIDDEN, no.SUBSET)
_PRUNING = ("depth", "open_list")

SELECTORS = ("max-r2l", "max-c", "maxseq-cpr", "max-r1l")
"""Of `seqla` and `parla`; the first is the default."""

HEURISTICS: dict[str, Heuristic] = {
    heuristic.name: heuristic
    for heuristic in (
        Heuristic(
            "local-search",
            "heuristics.local_search.local_search",
            get_args(Idea),
            (),
            ("effort",),
            is_random=True,
        ),
        Heuristic("greedy", "baselines.greedy.greedy", _PLAIN, _GYLLSTROM),
        Heuristic(
            "xvgreedy", "baselines.xvgreedy.xvgreedy", (*_PLAIN, "pairs"), (*_GYLLSTROM, UNPAIRED)
        ),
        Heuristic("degree-greedy", "baselines.saula.degree_greedy", _PLAIN, _SAULA),
        Heuristic(
            "single-vertex",
            "baselines.saula.single_vertex",
            _PLAIN,
            _SAULA,
            ("trials",),
            is_random=True,
        ),
        Heuristic(
            "double-vertex",
            "baselines.saula.double_vertex",
            _PLAIN,
            _SAULA,
            ("trials",),
            is_random=True,
        ),
        Heuristic("astar", "baselines.astar.astar", _PLAIN, _SAULA, _PRUNING),
        Heuristic("parallel-astar", "baselines.astar.parallel_astar", _PLAIN, _SAULA, _PRUNING),
        Heuristic("seqla", "baselines.levels.seqla", _PLAIN, _SAULA, ("selector",), is_random=True),
        Heuristic("parla", "baselines.levels.parla", _PLAIN, _SAULA, ("selector",), is_random=True),
        Heuristic("third", "baselines.third.third", (), _BRUENI),
    )
}
"""By engine name. Each offers its placements to the run, and refuses what it does not support."""
