"""Which steps a problem gets, and in what order. All routing is here."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from pmu_cp.errors import counted
from pmu_cp.problem.model import Problem
from pmu_cp.problem.simpler import on_buses, roughest, without_channel_limits
from pmu_cp.problem.site_table import listed_site_count, lists_devices
from pmu_cp.problem.stages import has_duties
from pmu_cp.search.encodings import ENCODINGS
from pmu_cp.search.encodings.forts import FortEncoding
from pmu_cp.search.heuristics.propagation_order import has_long_chains
from pmu_cp.search.kernel import WHY_INTERPRETED
from pmu_cp.search.masters.forts import FortMaster
from pmu_cp.search.masters.master import Master
from pmu_cp.search.portfolio import Portfolio, Step
from pmu_cp.search.run import Run, Settled
from pmu_cp.search.solvers.ascent import dual_ascent
from pmu_cp.search.solvers.backend import CP_SAT, MAXSAT, Backend
from pmu_cp.search.solvers.maxsat.covering import is_covering
from pmu_cp.search.space.reduction import reduce_sites
from pmu_cp.search.space.space import Space
from pmu_cp.search.space.stages import Stages
from pmu_cp.search.steps.construct import construct
from pmu_cp.search.steps.cover import CoverLoop
from pmu_cp.search.steps.finish import list_alternatives, shed_idle_pmus
from pmu_cp.search.steps.local_search import LocalSearch
from pmu_cp.search.steps.prove import CutLoop
from pmu_cp.search.steps.schedule import Scheduler
from pmu_cp.search.steps.simpler import Relaxation, start_from_full_wiring
from pmu_cp.search.workers import Mailbox, Workers

if TYPE_CHECKING:
    from pmu_cp.search.steps.lns import Lns
    from pmu_cp.search.steps.root_lp import RootLp


def solve_exactly(run: Run) -> None:
    search = optimise(run)
    if run.best is not None:
        with run.log.turn("finish"):
            search.finish()
        if run.wanted > 1 and (master := search.master or search.build()).is_exact:
            with run.log.turn("alternatives", f"{run.wanted} optimal placements were asked for"):
                list_alternatives(master)


def optimise(run: Run) -> "Search":
    """Devices are listed only for what counting and layering them leaves open."""
    (search := Search(run)).optimise()
    if run.layers_devices and (run.wanted > 1 or not run.is_solved):
        run.poll()
        run.params = replace(run.params, listing=replace(run.params.listing, sites=math.inf))
        run.log.say("every device is listed from here on", "encode")
        (search := Search(run)).optimise()
    return search


def should_layer(run: Run) -> bool:
    """Whether devices that can be lost are too many to list. See `SiteTable`."""
    problem = run.problem
    is_free = problem.scenario.solver.encoding == "forts" and not run.knowledge.forts_only
    return (
        is_free and lists_devices(problem) and listed_site_count(problem) > run.params.listing.sites
    )


def why_counting(problem: Problem) -> str | None:
    """Why the bound rests on counting, which an LP does well and resolution badly; or None."""
    if problem.maximises:
        return "a budget"
    if problem.has_channels:
        return "channel limits"
    return "line PMUs" if problem.on_lines else None


def has_counting_rows(problem: Problem) -> bool:
    """Under `cut`, line PMUs have only forts."""
    is_gpes = problem.on_lines and problem.rule == "cut" and not problem.maximises
    return why_counting(problem) is not None and not is_gpes


def has_varied_costs(problem: Problem) -> bool:
    """Whether costs are so many and so close that cores split them into ever smaller weights."""
    return problem.priced and max([*problem.costs.whole, *problem.site_costs], default=0) > 4


def is_purchase(problem: Problem) -> bool:
    """Whether the model has many variables for each place: for devices, or for stages."""
    is_pooled = problem.in_substations and problem.has_channels
    return bool(problem.stages or problem.devices or is_pooled)


def backend_for(run: Run) -> Backend:
    problem, params = run.problem, run.params.prove
    if (engine := problem.scenario.solver.engine) != "auto":
        return CP_SAT if engine == "cp-sat" else MAXSAT
    if is_purchase(problem):
        return Backend(params.purchase_conflicts, 0, params.purchase_rows)
    if problem.budget is not None:
        return Backend(params.conflicts_before_counting, 1, params.budget_rows)
    if has_counting_rows(problem):
        return Backend(params.conflicts_before_counting, 1)
    return Backend(params.conflicts_on_varied_costs, 5) if has_varied_costs(problem) else Backend()


class Search:
    def __init__(self, run: Run) -> None:
        self.run, self.problem, self.params = run, run.problem, run.params
        self.portfolio, self.workers = Portfolio(run), Workers(run)
        self.backend = backend_for(run)
        self.master: Master | None = None
        """The one that the proof works on, once there is one."""
        self._encoding = ENCODINGS[self.problem.scenario.solver.encoding]
        self._is_lazy = not (self._encoding.is_complete or self._encoding.is_baseline)
        self._lp: RootLp | None = None
        self._lns: Lns | None = None
        self._set_up = 0.0
        self._delegates_start = False
        most = sum(self.problem.weights.whole) * (len(self.problem.stages) or 1)
        run.prove(most if self.problem.maximises else 0)
        run.layers_devices = should_layer(run)
        self.space = Stages(run) if self.problem.stages else Space(run)
        self._local = LocalSearch(self.space) if isinstance(self.space, Space) else None
        self._scheduler = (
            Scheduler(self.space, optimise) if isinstance(self.space, Stages) else None
        )

    def finish(self) -> None:
        if isinstance(self.space, Space):
            shed_idle_pmus(self.space)
        elif self._scheduler:
            self._scheduler.shed_idle_pmus()

    def optimise(self) -> None:
        """Leave a proven optimum in the run, or mark it infeasible."""
        try:
            with suppress(Settled):
                self._reduce()
                self._construct()
                self._set_up = self.run.seconds
                self._solve_with_remedies()
                if self._relaxation:
                    self._start_workers(1)
                self._solve_simpler()
                if why := self._why_relax():
                    if isinstance(self.space, Stages) and self._scheduler:
                        self._bound_stages(self.space, self._scheduler)
                    self._relax(why)
                self._prove()
        finally:
            self.workers.close()

    def build(self, counting: bool = False) -> Master:
        """`counting` adds the rows that make the LP strong."""
        space = self.space
        master: Master
        has_patterns = self._is_lazy and is_purchase(self.problem) and bool(space.sites.channels)
        # Those rows are about the intact grid, and only swell a model whose forts come from events.
        counting &= not (has_patterns and self.problem.has_events)
        with self.run.log.turn("encode"):
            if isinstance(space, Stages):
                from pmu_cp.search.masters.stages import StageMaster

                master = StageMaster(space, counting, self.backend)
            elif self._encoding is FortEncoding:
                master = FortMaster(FortEncoding(space, counting, not has_patterns), self.backend)
            else:
                master = FortMaster(encoding := self._encoding(space), self.backend)
                if encoding.first_bound is not None:
                    self.run.prove(encoding.first_bound)
                return master
            if has_patterns:
                from pmu_cp.search.masters.devices import DeviceMaster

                master = DeviceMaster(master)
            return _announced(master)

    def build_to_bound(self, counting: bool = False) -> Master:
        """A master whose bounds hold, if there is one."""
        space, run = self.space, self.run
        if not (isinstance(space, Space) and self._counts_devices()):
            return self.build(counting)
        from pmu_cp.search.masters.counts import CountMaster

        with run.log.turn("encode"):
            return _announced(CountMaster(space, self.backend))

    def _counts_devices(self) -> bool:
        kinds, lost = max(len(self.problem.devices), 1), self.problem.most_lost
        is_few = math.comb(kinds + lost, lost) <= self.params.listing.most_choices
        return self.run.layers_devices and is_few and not self.problem.stages

    def _reduce(self) -> None:
        space = self.space
        if isinstance(space, Stages) and not has_duties(self.problem):
            space = space.last  # With duties, a site could be certain in the end, but not before.
        if isinstance(space, Space) and not self._encoding.is_baseline:
            self.portfolio.take("reduce", partial(reduce_sites, space))
            dropped, certain = f"{len(space.dropped):,}", f"{len(space.certain):,}"
            sites = counted(len(space.sites), "site")
            self.run.log.say(f"{sites}: {dropped} dominated, {certain} certain", "reduce")

    def _construct(self) -> None:
        space, take = self.space, self.portfolio.take
        if self._is_urgent():
            self._start_workers(self.run.workers - 1 if self.problem.stages else 1, at_once=True)
            self._delegates_start = self.workers.are_helping and self._starts_from_full_wiring()
        if isinstance(space, Space):
            # Layers make it slow and dear. Until the start is there, the stopgap stands by.
            if not (self._delegates_start and space.sites.is_layered):
                take("construct", partial(construct, space))
            return
        if scheduler := self._scheduler:
            take("construct", scheduler.construct)
            if scheduler.lacks_a_plan():
                take("construct", scheduler.from_the_cheapest, "the cheapest plan, cut into stages")

    def _bound_stages(self, stages: Stages, scheduler: Scheduler) -> None:
        """Each stage by itself is far quicker to bound than all of them in one model."""
        from pmu_cp.search.steps.stage_bounds import StageBounds  # Loads numpy and scipy.

        def needs_no_help() -> bool:
            return not self.workers.are_helping or not bounds.is_ready()

        self._start_workers(self.run.workers - 1)
        if self._lifts_channels():
            rough = StageBounds(stages, partial(relaxation, simpler=without_channel_limits))
            why = "each stage by itself, without channel limits"
            self.portfolio.take("stage_bounds", rough.roughly, why)
        bounds = StageBounds(stages, relaxation)
        fits = self._copies() <= self.params.roll_out.most_sites
        steps = [
            Step("stage_bounds", bounds.turn, "each stage by itself", bounds.is_ready, False),
            Step("construct", scheduler.from_the_cheapest, "", scheduler.lacks_a_plan, False),
            Step("local_search", scheduler.turn, "", needs_no_help, due=self.params.least_turn),
        ]
        is_off = "stage_bounds" in self.params.without
        self.portfolio.rotate(steps, lambda: fits and (is_off or not bounds.is_ready()))

    def _copies(self) -> int:
        """How many sites the model has, counting each stage's."""
        return len(self.space.sites) * (len(self.problem.stages) or 1)

    def _solve_with_remedies(self) -> None:
        """Cuts are long, and an optimum meets each with some site that hardly helps. Their remedies
        lead to a placement in far fewer rounds, and most often to an optimal one.
        """
        params = self.params.remedies
        if self.problem.has_cuts and self._is_lazy and not params.always:
            own = self.run.child(self.problem, params.effort)
            own.params = replace(self.params, remedies=replace(params, always=True))
            why = "short rows in place of cuts, for a placement and no bound"
            self.portfolio.take("remedies", lambda: optimise(own), why)

    def _is_large(self) -> bool:
        """Whether simpler scenarios are worth their set-up, and may be used."""
        may = self._is_lazy and not (self.problem.has_cuts or self.run.knowledge.forts_only)
        return may and self._copies() > self.params.simpler.sites

    def _lifts_channels(self) -> bool:
        is_slow = is_purchase(self.problem) or self.problem.has_events
        return bool(self.space.sites.channels) and is_slow and self._is_large()

    def _starts_from_full_wiring(self) -> bool:
        """Under a budget, the annealing is quick to find good wirings by itself."""
        return self._lifts_channels() and not self.problem.maximises

    def _is_urgent(self) -> bool:
        """Whether the solve is sure to be long, and the bound will keep this process busy."""
        is_huge = self._copies() > self.params.simpler.urgent_sites
        return is_huge and (self._lifts_channels() or bool(self.problem.stages))

    @cached_property
    def _relaxation(self) -> Relaxation | None:
        """Where PMUs see little, ones that see more give a bound in far less time."""
        problem, space, params = self.problem, self.space, self.params.simpler
        if not isinstance(space, Space) or not self._is_large():
            return None
        if self._lifts_channels() and is_purchase(problem):
            return Relaxation(roughest(problem), space, optimise, params.effort)
        if problem.on_lines and problem.event_count and not problem.maximises:
            return Relaxation(on_buses(problem), space, optimise, params.line_effort)
        return None

    def _solve_simpler(self) -> None:
        take, relaxed = self.portfolio.take, self._relaxation
        if relaxed:
            why = "with PMUs at buses" if self.problem.on_lines else "without channel limits"
            take("simpler_scenario", relaxed.turn, f"the same {why}")
        is_own = self._starts_from_full_wiring() and not self._delegates_start
        if is_own and isinstance(self.space, Space):
            places = relaxed.placement if relaxed and not self.problem.most_lost else ()
            start = partial(start_from_full_wiring, self.space, places)
            take("simpler_scenario", start, "choose places as if wired in full")

    def _why_relax(self) -> str | None:
        """Where a whole solve may never end, an LP narrows the gap first."""
        problem, space, params = self.problem, self.space, self.params.lp
        if not self._is_lazy or self.run.knowledge.forts_only or self.backend is MAXSAT:
            return None
        if self.params.always_lp:
            return "asked for"
        if isinstance(space, Stages) or is_purchase(problem):
            is_large = self._copies() > params.purchase_sites
            return ("stages" if problem.stages else "devices") if is_large else None
        if why := why_counting(problem):
            few = params.channel_sites if space.sites.channels else params.sites
            # Under a joint rule a site costs the whole search about twice as much.
            few = params.budget_sites if problem.maximises else few // (1 + space.net.is_joint)
            return why if len(space.sites) - len(space.dropped) - len(space.certain) > few else None
        if has_varied_costs(problem):
            self.master = self.build()
            sizes = self.master.solver.part_sizes(self.master.encode(()))
            return "varied costs" if max(sizes, default=0) > params.varied_cost_rows else None
        return None

    def _relax(self, why: str) -> None:
        """A rough bound, a rough placement, a dive, and then Lagrangian rounds."""
        from pmu_cp.search.steps.root_lp import RootLp  # Loads numpy and scipy.

        space, take = self.space, self.portfolio.take
        self._start_workers(1)
        master = self.build_to_bound(counting=True)
        with self.run.log.turn("root_lp", f"the bound rests on counting: {why}"):
            lp = self._lp = RootLp(master, master.has_patterns and self.problem.has_events)
        is_light = isinstance(space, Space) and space.has_light_forts
        take("root_lp", partial(lp.tighten, 1 if is_light else 3))
        has_start = self._starts_from_full_wiring()
        if self._local and not has_start and (not is_light or self._has_long_chains()):
            take("local_search", self._local.roughly)
        take("root_lp", partial(lp.tighten, worthwhile=0.15))
        self._dive(lp, 0)
        take("root_lp", lp.tighten)
        if not self.run.closed:
            self._decompose(lp)
        if self.master is None:
            lp.hand_over()
            self.master = master
        else:
            # Cores do better without the rows that count.
            self._lp = self._lns = None
            self.master.catch_up()

    def _dive(self, lp: "RootLp", attempt: int) -> None:
        from pmu_cp.search.steps.dive import dive

        space, local, take = self.space, self._local, self.portfolio.take
        if isinstance(space, Space) and local:
            if not lp.master.offers_optima:
                take("dive", lambda: lp.master.offer_completed(lp.rounded()))
            elif self.problem.maximises and self.problem.most_lost:
                attempt = 1  # PMUs pay only in groups, and a dive fixes them one by one.
            elif self._lifts_channels() and self.problem.has_events:
                # A dive takes long here, and seldom beats the start.
                if not is_purchase(self.problem):
                    take("local_search", local.turn)
                return
            elif not self._has_long_chains():
                take("dive", lambda: local.polish(dive(lp, space, self.run.seed + attempt)))
            if attempt or self._has_long_chains():
                take("local_search", partial(local.polish, times=3 if attempt else 1))

    def _decompose(self, lp: "RootLp") -> None:
        """Solve ever larger blocks, with LNS and dives between, while that pays."""
        run, params, take = self.run, self.params.lagrangian, self.portfolio.take
        program, size = lp.program, params.first_block
        whole, narrow = 2 * int((program.duals > 0).sum()), params.narrow_gap * program.unit
        is_small = lp.master.row_count < self.params.lns.support_rows
        if is_purchase(self.problem) and is_small and lp.master.offers_optima:
            used = (program.values > 0.03).nonzero()[0].tolist()
            around = partial(self._windows(lp.master).around, used, self.params.lns.support_effort)
            take("lns", around, "on the places that the LP uses")
        if whole < params.fewest_blocks * size or (lp.gap <= narrow and whole < params.large_model):
            if len(self.space.sites) >= self.params.lp.second_dive_sites and lp.gap > program.unit:
                self._dive(lp, 1)
            return
        from pmu_cp.search.steps.lagrangian import Decomposition

        with run.log.turn("lagrangian"):
            blocks = Decomposition(program, run)
        while 2 * size < blocks.size:
            before, gap = blocks.least, lp.gap
            solve = partial(blocks.solve, size, params.effort * size, lp.prove)
            with self.workers.resting():
                take("lagrangian", solve, f"blocks of {size:,} rows and variables")
            is_stalled = blocks.least - before < params.stall * gap
            if lp.gap < narrow and blocks.size < params.small_model:
                return
            lp.separate(blocks.values, 0.6)
            if size > params.first_block or is_stalled:
                # Windows gain most where there is no budget to share between them.
                if not self.problem.maximises or size > params.growth * params.first_block:
                    patience = (
                        self.params.lns.patience * size * max(1, blocks.size / params.small_model)
                    )
                    with self.workers.resting():
                        take("lns", partial(self._windows(lp.master).until_stalled, patience))
                self._dive(lp, size)
            if is_stalled and size > params.first_block and blocks.size < params.large_model:
                return
            size *= params.growth

    def _prove(self) -> None:
        """The cutting-plane loop takes turns with the heuristics, unless workers run those."""
        run, space, params = self.run, self.space, self.params
        master = self.master = self.master or self.build_to_bound()
        is_limited = self._is_lazy and is_purchase(self.problem) and self.backend is not MAXSAT
        on_cores = self._is_lazy and self._is_on_cores() and not run.layers_devices
        dropped = len(space.dropped) if isinstance(space, Space) else 0
        loop = CutLoop(
            master, on_cores, dropped, params.prove.purchase_effort if is_limited else None
        )
        solver = (
            "MaxSAT" if on_cores else "CP-SAT" if self.backend is CP_SAT else "MaxSAT, then CP-SAT"
        )
        steps = [Step("prove", loop.turn, f"cutting planes on {solver}", loop.is_ready, False)]
        if self._is_lazy:
            if self._presolve(master, on_cores):
                steps.insert(0, self._cover_step(master, self.workers.mailbox))
                steps[1].is_ready = lambda: not steps[0].is_ready()
                self.workers.mailbox.space = space if isinstance(space, Space) else None
                self._start_workers(run.workers - 1)
            self._start_workers(1)
            if (relaxed := self._relaxation) and self.problem.on_lines:
                steps.append(Step("simpler_scenario", relaxed.turn, "", relaxed.is_ready, False))
            steps += self._heuristic_steps(
                params.head_start, lambda: is_limited or not self.workers.are_helping
            )
        may_list = (
            run.layers_devices and listed_site_count(self.problem) <= params.listing.most_sites
        )
        self.portfolio.rotate(steps, lambda: may_list and loop.is_over)

    def _is_on_cores(self) -> bool:
        """Whether MaxSAT solves nearly every part."""
        is_auto = self.problem.scenario.solver.engine == "auto"
        return self.backend is MAXSAT or (is_auto and not has_counting_rows(self.problem))

    def _presolve(self, master: Master, on_cores: bool) -> bool:
        """Size up the parts, and search locally where they are large. True for a large cover."""
        problem, space, params = self.problem, self.space, self.params.local_search
        with self.run.log.turn("presolve"):
            sizes = master.solver.part_sizes(master.hint(), master.prove)
            largest = max(sizes, default=0)
            parts = counted(len(sizes), "part")
            self.run.log.say(f"{sum(sizes):,} rows are left in {parts}, the largest of {largest:,}")
        is_slow = problem.maximises or has_varied_costs(problem)
        is_cover = (
            on_cores
            and not (is_slow or problem.has_cuts)
            and largest >= self.params.cover.rows
            and self.run.best is not None
            and master.model.variable_count == len(space.sites)
            and is_covering(master.model)
        )
        # Interpreted, it costs more than the solves that it saves: the solvers are compiled anyway.
        is_large = (
            largest >= params.weighted_rows
            if is_slow
            else largest >= params.rows and not WHY_INTERPRETED
        )
        if is_large and self._local and self._lp is None:
            if not problem.maximises and (problem.has_events or not is_cover):
                self.portfolio.take("dual_ascent", lambda: master.prove(dual_ascent(master.model)))
            most = params.most_work_on_cover if is_cover else params.most_work
            search = partial(self._local.before_proof, sum(sizes), most)
            self.portfolio.take("local_search", search, "a large part: find its forts first")
        return is_cover

    def _cover_step(self, master: Master, mailbox: Mailbox) -> Step:
        loop = CoverLoop(master, mailbox.listen, self.portfolio.interlude)
        return Step(
            "prove", loop.turn, "a large cover: MaxSAT keeps its cores", loop.is_ready, False
        )

    def _heuristic_steps(self, due: float, is_ready: Callable[[], bool]) -> list[Step]:
        def lns() -> None:
            self._windows(self.master).turn()

        def can_improve() -> bool:
            return self.run.best is not None and is_ready()

        later = due + 2 * self.params.least_turn
        steps = [Step("lns", lns, "windows of the best placement", can_improve, due=later)]
        if (
            self._scheduler
            and not self.master
            and self._copies() > self.params.roll_out.window_sites
        ):
            steps.clear()
        if local := self._local or self._scheduler:
            steps.append(Step("local_search", local.turn, "", is_ready, due=due))
        return steps

    def _windows(self, master: Master | None) -> "Lns":
        from pmu_cp.search.steps.lns import Lns

        if self._lns is None:
            params, is_maxsat = self.params.lns, self.backend.is_maxsat
            size = params.cover_size if is_maxsat else params.size
            size = params.purchase_size if is_purchase(self.problem) else size
            lp = self._lp.program if self._lp else None
            if master is None or not master.offers_optima:
                master, lp = self.build(counting=not (is_maxsat or self.run.layers_devices)), None
                self.master = self.master or master
            self._lns = Lns(master, self.backend if is_maxsat else CP_SAT, size, lp)
        return self._lns

    def _has_long_chains(self) -> bool:
        return isinstance(self.space, Space) and has_long_chains(self.space)

    def _start_workers(self, count: int, at_once: bool = False) -> None:
        """On a cover they race for the proof, whose time varies widely with the seed."""
        shared = self.workers.mailbox.space
        task = partial(_work, (set(shared.dropped), set(shared.certain)) if shared else None)
        why = "to race for the proof" if shared else "to improve the placement"
        delay = 0 if at_once else self.params.worker_delay * max(1, self._set_up)
        self.workers.start(task, count, delay, why)

    def help(self, mailbox: Mailbox, number: int, race: tuple[set[int], set[int]] | None) -> None:
        """A worker's part. Every other racer improves the placement first, while that gains."""
        self._reduce()
        self.run.seed += 1000 * (number + 1)
        if number == 0 and self._is_urgent() and self._starts_from_full_wiring():
            self._solve_simpler()
        steps = self._heuristic_steps(0, lambda: True) if number % 2 == 0 or not race else []
        if (
            race
            and isinstance(space := self.space, Space)
            and (space.dropped, space.certain) == race
        ):
            mailbox.space = space
            mailbox.listen()
            self.master = self.build()
            self.portfolio.rotate(steps, lambda: all(step.failures for step in steps))
            proof = self._cover_step(self.master, mailbox)
            proof.due = min((step.due for step in steps), default=0) - self.params.head_start
            steps.append(proof)
        self.portfolio.rotate(steps)


def _announced(master: Master) -> Master:
    size = f"{master.model.variable_count:,} variables, {len(master.model.rows):,} rows"
    master.run.log.say(f"{master.name}: {size}")
    return master


def relaxation(
    run: Run, simpler: Callable[[Problem], Problem] | None = None
) -> tuple[Mapping[int, int], Master]:
    """Of a side problem with a single purchase."""
    search = Search(run.child(simpler(run.problem)) if simpler else run)
    search._reduce()
    master = search.build_to_bound(counting=True)
    return master.prices, master


def _work(race: tuple[set[int], set[int]] | None, mailbox: Mailbox, number: int) -> None:
    Search(mailbox.run).help(mailbox, number, race)
