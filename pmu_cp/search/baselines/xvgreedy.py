"""`xvgreedy`: Gyllstrom, Rosensweig and Kurose (2012), Algorithm 2. It is `greedy` on pairs."""

from pmu_cp.search.baselines.greedy import Take, greedy
from pmu_cp.search.baselines.support import Feature
from pmu_cp.search.run import Run
from pmu_cp.search.space.space import Space

UNPAIRED = Feature(
    "cross_validation",
    lambda problem: not problem.scenario.cross_validation,
    "is for cross-validated placements only",
)


def xvgreedy(run: Run) -> None:
    greedy(run, _in_pairs)


def _in_pairs(space: Space, take: Take, budget: int) -> int:
    (pairing,) = (each for each in space.problem.requirements if each.idea == "pairs")
    partners = {-row[0][0] - 1: [x - 1 for x in row[0][1:]] for row in pairing.rows(space.sites)}
    pairs = sorted((one, other) for one, near in partners.items() for other in near if one < other)
    spent = 0
    while True:
        spent += take(pairs, budget - spent)
        # Where no pair fits or gains, one PMU still can, beside a PMU that is there.
        before = space.coverage.sites()
        validated = sorted({site for pmu in before for site in partners.get(pmu, ())})
        spent += take([(site,) for site in validated], budget - spent)
        if space.coverage.sites() == before or (spent == budget and all(space.sites.cost)):
            return spent
