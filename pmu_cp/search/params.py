"""The search's tunables.

*Effort* is in deterministic seconds: a count of conflicts, visited entries or CP-SAT's own
measure, scaled to about one second of one core. Unlike the clock it repeats from run to run.
*Work* is the raw count of entries that local search visits.
"""

from dataclasses import dataclass, field

WORK_A_SECOND = 150_000_000
CONFLICTS_A_SECOND = 19_000
LP_ENTRIES_A_SECOND = 500_000_000
AUDIT_POLLS_A_SECOND = 2000


@dataclass(frozen=True)
class Construct:
    sweep_buses: int = 1000
    """From here on, PMUs that see little are placed bus by bus: their first forts are huge."""
    joint_buses: int = 1000
    """From here on, a budget is first spent by what single equations gain."""
    stopgap_buses: int = 20_000
    """From here on, a rough placement is offered before events are looked at closely."""


@dataclass(frozen=True)
class Simpler:
    sites: int = 1000
    """A problem with fewer is proven before a simpler one would help."""
    effort: float = 1
    """For a relaxation's first turn."""
    line_effort: float = 3
    """The same for line PMUs, whose relaxation often beats the LP."""
    growth: int = 3
    urgent_sites: int = 25_000
    """With more, a worker starts on placements at once, while the search turns to the bound."""
    work_a_site: int = 10_000
    """Of local search, to choose the places."""
    most_work: int = 40_000_000
    rewirings: int = 10
    gain: float = 0.005
    """Rewiring ends after two rounds that each gain less than this share."""


@dataclass(frozen=True)
class Listing:
    """Of every device that a substation could need where some can be lost."""

    sites: float = 1500
    """Beyond this, devices are first counted for the bound and layered for placements."""
    most_sites: int = 150_000
    """Beyond this, they are not even listed for a gap that counting leaves."""
    most_choices: int = 100
    """Of the largest devices of a substation. With more, devices are not counted."""


@dataclass(frozen=True)
class LocalSearch:
    rows: int = 1500
    """It precedes the proof where the presolve leaves a part this large..."""
    weighted_rows: int = 200
    """...or this large under a budget or varied costs, whose proofs are slower."""
    work_a_row: int = 15_000
    most_work: int = 400_000_000
    most_work_on_cover: int = 100_000_000
    """Less, since a cover's proof gives local search further turns if it is slow."""
    first_work: int = 2000
    """For each PMU that could be placed, before the LP is solved closely."""
    most_first_work: int = 50_000_000
    polish_work: int = 10_000
    """For each PMU that could be placed, after a dive."""
    candidates_a_pmu: int = 40
    """Count at most this many for each PMU placed; this binds when the budget is small."""
    turn_work: int = 250_000_000


@dataclass(frozen=True)
class RollOut:
    """Sites and PMUs count once for each stage."""

    first_work: int = 5000
    """For each PMU that could be placed, before any bound is sought."""
    most_first_work: int = 100_000_000
    turn_work: int = 200_000_000
    """It doubles from turn to turn..."""
    most_work: int = 300_000
    """...up to this for each PMU that could be placed."""
    lp_rounds: int = 3
    """For one stage, before the next has its turn."""
    rough_turns: int = 4
    """For the stages without their channel limits."""
    window_sites: int = 20_000
    """Up to this many sites, a worker builds the model of all stages for its windows."""
    most_sites: int = 300_000
    """A larger model of all stages would not fit into memory, so each is bounded by itself."""


@dataclass(frozen=True)
class Lp:
    sites: int = 300
    """Up to this many free sites, a proof ends before the LP's libraries are loaded."""
    budget_sites: int = 20
    channel_sites: int = 4000
    """Up to here, CP-SAT's own relaxation of channel limits is the quicker."""
    purchase_sites: int = 500
    """For devices and stages, counting each stage's copy."""
    varied_cost_rows: int = 600
    steps: int = 100
    """Iterations between two rounds of separation."""
    rounds: int = 80
    rounds_a_batch: int = 7
    dive_steps: int = 80
    dive_effort: float = 3
    """Under events, whose separation is slow, a dive then leaves the rest to local search."""
    second_dive_sites: int = 400
    """A smaller model is proven sooner than it is rounded again."""


@dataclass(frozen=True)
class Lagrangian:
    first_block: int = 400
    """In rows plus variables."""
    growth: int = 3
    fewest_blocks: int = 8
    """A model of fewer first blocks is solved whole..."""
    narrow_gap: float = 3
    """...as is one whose gap is within this many typical costs, unless it is large."""
    small_model: int = 12_000
    large_model: int = 30_000
    effort: float = 0.25 / 1000
    """For each row or variable of a block."""
    stall: float = 0.03
    """Blocks that close less than this share of the gap have stalled."""
    fractions: int = 3
    """A block with fewer fractional values has nothing to add."""


@dataclass(frozen=True)
class Lns:
    size: int = 600
    """Sites, or other variables, in the first window."""
    cover_size: int = 400
    purchase_size: int = 100
    growth: float = 1.03
    """After a window that was solved to optimality."""
    shrinking: float = 0.89
    effort: float = 0.1
    """For one window on CP-SAT."""
    conflicts_a_site: int = 10
    """For one window of a cover."""
    patience: float = 0.4 / 1000
    """Between Lagrangian rounds: effort without a gain, for each row or variable of a block."""
    turn: float = 1.6
    support_rows: int = 5000
    """A purchase of fewer rows is also solved on just the places that its LP uses..."""
    support_effort: float = 1.5
    """...for this long."""


@dataclass(frozen=True)
class Repair:
    smallest_window: int = 40
    largest_first_window: int = 150
    patience_at_bound: int = 6
    """How many whole solves' worth of work the windows may take while the cost has not risen."""
    patience_above_bound: int = 2
    effort: float = 0.3
    """For one part of a window, where whole solves are limited too."""


@dataclass(frozen=True)
class Prove:
    conflicts_before_counting: int = 1000
    """MaxSAT starts faster than CP-SAT, so it gets a short try even where the bound counts."""
    conflicts_on_varied_costs: int = 30_000
    budget_rows: int = 40
    """A larger part under a budget goes straight to CP-SAT."""
    incremental_variables: int = 2500
    """A model up to this size also goes into one solver that takes row after row."""
    conflicts_for_new_rows: int = 5000
    purchase_conflicts: int = 300
    purchase_rows: int = 150
    purchase_effort: float = 4
    """For the first whole solve of devices or stages. It doubles whenever it runs out."""
    rows_a_second: int = 1200
    """With less effort than this, CP-SAT hardly gets past its presolve..."""
    small_grid: int = 500
    """...but a grid of up to this many places is always tried."""


@dataclass(frozen=True)
class Cover:
    rows: int = 500
    """A cover keeps its cores from round to round if the presolve leaves a part this large."""
    long_row: int = 40
    """Longer forts slow the proof and seldom matter, so they wait until an optimum breaks them."""
    first_conflicts: int = 60_000
    some_growth: float = 0.06
    much_growth: float = 0.14
    """Restart once the model has grown by `much_growth`, or by `some_growth` and a solve runs
    out of conflicts.
    """


@dataclass(frozen=True)
class MaxSat:
    first_region: int = 24
    """In variables."""
    region_growth: int = 4
    region_conflicts: int = 10_000
    """A region that takes more for one answer is left to the larger one that it joins."""
    hard_conflicts: int = 40_000
    """After this many in a run, CaDiCaL's stable mode pays on any set of clauses."""
    poll_conflicts: int = 500
    nearest_rows: int = 30
    """Fewer rows are not worth a search for the optimum nearest to the last."""


@dataclass(frozen=True)
class Keep:
    """For `start_from`. Windows are in variables, around each difference from the earlier plan."""

    first_window: int = 15
    growth: int = 2
    widest: int = 250
    """Beyond this, the whole model is solved."""
    repair_window: int = 30
    """The widest before the search, once the plan is valid."""
    window_effort: float = 0.3
    repair_effort: float = 0.7
    least_effort: float = 3
    """The return towards the plan gets as much effort as the search took, or this."""
    effort_to_seal: float = 1
    """A proof that took less is done again, and not carried over."""


@dataclass(frozen=True)
class Limits:
    """Seconds on the clock, unless another unit is given."""

    polling: float = 0.3
    """After a stop, a step that has not polled by then is cancelled..."""
    unwinding: float = 0.6
    """...and one that has not ended by then is left behind."""
    publishing: float = 1
    """What max-information gets on top of both, to work out the details of its placement."""
    grace: float = 1.3
    """From the time limit or Ctrl-C to the checked result."""
    least_step: float = 0.2
    """What the accuracy or a reason gets even after that, so that small grids never lack them."""
    least_search: float = 1
    """What is left of a time limit, however long the files took to read."""
    patience: float = 1.5
    """With no placement by then, a stopgap is built."""
    slow_set_up: int = 150_000_000
    """Bytes of sites, events and networks from which the stopgap comes before the search."""
    first_check: float = 2.5
    """A check during the search is given up after this, or a quarter of the time so far."""
    quick_check: float = 0.5
    """Quicker checks are repeated each time that the solve has tripled its time."""
    checking_share: float = 0.1
    """Of the time, for slow checks during the search. Ctrl-C loses what came after the last."""
    accuracy_a_bus: float = 6e-5
    accuracy_share: float = 0.15
    """The most of a time limit that is kept for the accuracy, unless that was asked for."""
    unwatched: float = 0.3
    """A solve that ends sooner never looks at the memory."""
    usual_buses: int = 25_000
    """Beyond this, `patience` and `usual_memory` grow with the grid."""
    usual_memory: int = 1_700_000_000
    """Bytes. Workers that the user did not ask for are given up to stay within it."""


@dataclass(frozen=True)
class Remedies:
    effort: float = 8
    """For the side solve that takes remedies for cuts."""
    always: bool = False
    """True in that solve, whose bound therefore means nothing."""


@dataclass(frozen=True)
class Params:
    limits: Limits = field(default_factory=Limits)
    construct: Construct = field(default_factory=Construct)
    simpler: Simpler = field(default_factory=Simpler)
    listing: Listing = field(default_factory=Listing)
    local_search: LocalSearch = field(default_factory=LocalSearch)
    roll_out: RollOut = field(default_factory=RollOut)
    lp: Lp = field(default_factory=Lp)
    lagrangian: Lagrangian = field(default_factory=Lagrangian)
    lns: Lns = field(default_factory=Lns)
    repair: Repair = field(default_factory=Repair)
    prove: Prove = field(default_factory=Prove)
    cover: Cover = field(default_factory=Cover)
    maxsat: MaxSat = field(default_factory=MaxSat)
    keep: Keep = field(default_factory=Keep)
    remedies: Remedies = field(default_factory=Remedies)
    fort_entries: int = 60
    """Beyond this, a fort's sites are written once, and its buses depend on one variable."""
    patterns: int = 250
    """A PMU with more wiring patterns is modelled channel by channel."""
    head_start: float = 2.1
    """Effort that a proof gets before other steps take turns with it."""
    least_turn: float = 0.5
    """What a turn is charged at least, so that a step with nothing to do cannot keep the loop."""
    backoff: float = 1.5
    """Each turn without a gain makes a step wait this many times as long for the next."""
    good_turn: float = 0.03
    """A heuristic's turn that closes this share of the gap..."""
    good_turn_charge: float = 0.125
    """...is charged only this share of its effort."""
    worker_delay: float = 2
    """Seconds before worker processes start, or as many times the set-up, which they repeat."""
    simpler_effort: float = 2
    """For a simpler scenario whose answer is only a start."""
    always_lp: bool = False
    without: frozenset[str] = frozenset()
    """The names of steps to leave out, to measure what they earn."""
