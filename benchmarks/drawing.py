"""Draw a scenario by seed: a real grid, a goal, a kind of site, and some of all the other keys."""

import random
from dataclasses import replace

from benchmarks.harness import grid
from benchmarks.planning import DEVICES
from pmu_cp import Scenario
from pmu_cp.problem.requirements import kinds
from pmu_cp.scenario.combinations import refuse_meaningless
from pmu_cp.scenario.origin import Faults

GRIDS = (
    *("case300", "case_ACTIVSg500", "pglib_opf_case588_sdet", "pglib_opf_case793_goc"),
    *("case1354pegase", "case1888rte", "case_ACTIVSg2000", "pglib_opf_case2312_goc"),
    *("case2383wp", "case2869pegase", "pglib_opf_case3970_goc", "pglib_opf_case4661_sdet"),
    *("pglib_opf_case5658_epigrids", "case6515rte", "case9241pegase", "case_ACTIVSg10k"),
    *("case13659pegase", "pglib_opf_case19402_goc", "pglib_opf_case20758_epigrids"),
    "case_ACTIVSg25k",
)
PROBLEMS = {
    "full-observe": 10,
    "max-observe": 4,
    "roll-out": 3,
    "max-information": 1,
    "pds": 1,
    "pes": 1,
    "gpes": 0.5,
    "zero-forcing": 0.5,
}
"""How often each is drawn."""
MOST_FURTHER_KEYS = 5


def draw(seed, number):
    """(the grid's name, the settings in words, the scenario). Each grid comes in turn."""
    name = GRIDS[(number - 1) % len(GRIDS)]
    drawing = _Drawing(grid(name), random.Random(f"{seed}:{number}"))
    words = ", ".join(f"{key}: {_in_words(value)}" for key, value in drawing.settings.items())
    return name, words, Scenario(grid=drawing.source, **drawing.settings)


def _in_words(value):
    if value is DEVICES:
        return "three"
    if isinstance(value, list | dict) and len(value) > 12:
        return f"{len(value):,} listed"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_in_words(part)}" for key, part in value.items()) + "}"
    if isinstance(value, list):
        if len(value) > 3 and len(set(map(str, value))) == 1:
            return f"{len(value)} of {value[0]}"
        is_short = len(str(value)) < 40 or (len(value) == 1 and isinstance(value[0], dict))
        return f"[{', '.join(map(_in_words, value))}]" if is_short else f"{len(value):,} listed"
    return str(value)


class _Drawing:
    """A key is left out if it means nothing beside those drawn before it."""

    def __init__(self, source, rng):
        self.source, self.rng = source, rng
        self.buses = [bus.id for bus in source.buses if not bus.hidden]
        self.lines = [list(line[:3]) for line in source.lines]
        (problem,) = rng.choices(list(PROBLEMS), list(PROBLEMS.values()))
        self.settings = {"problem": problem}
        self._set_money()
        if "placement" not in Scenario(grid=source, **self.settings).model_fields_set:
            self._try("placement", rng.choice(["bus"] * 5 + ["substation"] * 4 + ["line"]))
        self.on_lines = Scenario(grid=source, **self.settings).placement == "line"
        if rng.random() < (0.6 if self.settings.get("placement") == "substation" else 0.1):
            self._try("devices", DEVICES)
            self._try("site_cost", 40)
        choices = self._choices()
        wanted = len(self.settings) + rng.randint(1, MOST_FURTHER_KEYS)
        often = ["pmu_loss", "line_outage", "contingencies", "must_observe"]
        for key in rng.sample([*choices, *often], len(choices) + len(often)):
            if len(self.settings) < wanted and key not in self.settings:
                self._try(key, choices[key]())
        self._make_room()
        self._set_money()

    def _choices(self):
        rng, buses, lines = self.rng, self.buses, self.lines
        sites = lines if self.on_lines else buses
        return {
            "channels": lambda: rng.choice([1, 2, 3, 4, 6]),
            "pmus_per_bus": lambda: rng.choice([2, 3]),
            "rule": lambda: rng.choice(["kirchhoff", "rank", "cut"]),
            "zero_injection": lambda: rng.choice(["permanent", "all", "none"]),
            "parallel_lines": lambda: "merge",
            "cross_validation": lambda: True,
            "pmu_loss": lambda: rng.choice([1, 1, 1, 2, 3]),
            "line_outage": lambda: rng.choice(["all", "non-islanding", self._some(lines, 0.1)]),
            "contingencies": self._contingencies,
            "cases": lambda: [self._season() for _ in range(rng.choice([1, 3, 8]))],
            "critical": lambda: [
                {"buses": self._some(buses, 0.05), **rng.choice([{"pmu_loss": 1}, {"seen_by": 2}])}
            ],
            "inference_depth": lambda: rng.choice([1, 2, 3, 10, 50]),
            "dark_group": lambda: rng.choice([1, 2, 5]),
            "installed": lambda: self._some(sites, 0.03),
            "forbidden": lambda: self._some(self._dispensable(), 0.03),
            "must_place": lambda: self._some(sites, 0.01),
            "must_measure": lambda: self._some(lines, 0.01),
            "limits": self._limits,
            "must_observe": lambda: self._some(buses, rng.choice([0.02, 0.3]), is_due=True),
            "site_cost": lambda: rng.choice([2, 40]),
            "costs": self._costs,
            "weights": lambda: {bus: rng.randint(1, 20) for bus in buses},
            "measurements": lambda: {
                "voltages": self._some(buses, 0.01),
                "flows": self._some(lines, 0.05),
                "injections": self._some(buses, 0.05),
            },
            "prefer": lambda: "redundancy",
            "information": lambda: {"failure_probability": 0.03},
        }

    def _try(self, key, value):
        scenario = Scenario(grid=self.source, **{**self.settings, key: value})
        faults = Faults(scenario._origin)
        refuse_meaningless(scenario, faults)
        try:
            faults.raise_any()
        except ValueError:
            return
        if not any(kind.refusal(scenario) for kind in kinds(scenario).values()):
            self.settings[key] = value

    def _some(self, items, share, is_due=False):
        """Under a budget, little is compulsory."""
        if is_due and self.settings["problem"] == "max-observe":
            share = 0.02
        return self.rng.sample(items, max(1, round(share * len(items))))

    def _dispensable(self):
        """Sites whose buses have three lines or more, and so other sites nearby."""
        degree = dict.fromkeys((bus.id for bus in self.source.buses), 0)
        for a, b in {(min(line[:2]), max(line[:2])) for line in self.lines}:
            degree[a] += 1
            degree[b] += 1
        if self.on_lines:
            return [line for line in self.lines if min(degree[line[0]], degree[line[1]]) > 2]
        return [bus for bus in self.buses if degree[bus] > 2]

    def _contingencies(self):
        rng = self.rng
        return [
            {"buses": [rng.choice(self.buses)]}
            if rng.random() < 0.1
            else {"lines": rng.sample(self.lines, rng.randint(1, 3))}
            for _ in range(round(len(self.lines) * rng.choice([0.05, 0.5, 1.5])))
        ]

    def _season(self):
        """With 1% of the lines out, and a load at 5% of the zero-injection buses."""
        rng, source = self.rng, self.source
        buses = [
            bus._replace(zero_injection=bus.zero_injection and rng.random() > 0.05)
            for bus in source.buses
        ]
        return replace(source, buses=buses, lines=[c for c in source.lines if rng.random() > 0.01])

    def _limits(self):
        region = self._some(self.buses, 0.1)
        limit = self.rng.choice([{"at_least": len(region) // 10}, {"at_most": len(region) // 2}])
        return [{"buses": region, **limit}]

    def _costs(self):
        if self.settings.get("placement") == "substation":
            return 3
        sites = [f"{a}-{b}" for a, b, _ in self.lines] if self.on_lines else self.buses
        return {site: self.rng.randint(5, 15) for site in dict.fromkeys(sites)}

    def _make_room(self):
        """Take out the plainest reasons for there to be no placement."""
        settings = self.settings
        if lost := settings.get("pmu_loss", 0) or "critical" in settings:
            self._try("pmus_per_bus", int(lost) + 1)
        if settings.get("parallel_lines") == "merge":
            for key in list(settings):
                settings[key] = _without_circuits(settings[key])
        if "forbidden" in settings:
            wanted = [site for key in ("installed", "must_place") for site in settings.get(key, ())]
            if wanted and settings.get("placement") == "substation":
                del settings["forbidden"]
            elif wanted:
                taken = {str(site[:2] if self.on_lines else site) for site in wanted}
                settings["forbidden"] = [
                    site
                    for site in settings["forbidden"]
                    if str(site[:2] if self.on_lines else site) not in taken
                ]
        if settings.get("parallel_lines") == "merge" and self.on_lines and "installed" in settings:
            settings["installed"] = list({str(c): c for c in settings["installed"]}.values())

    def _set_money(self):
        """About half of what observes the grid; in a roll-out, about all of it."""
        settings, problem = self.settings, self.settings["problem"]
        price = 12 if "devices" in settings else 1
        if costs := settings.get("costs"):
            price = 10 if isinstance(costs, dict) else costs
        whole = len(self.buses) * (price + settings.get("site_cost", 0)) // 4
        if problem == "max-information":
            settings["budget"] = self.rng.choice([10, 50]) * price
        elif problem == "max-observe":
            settings["budget"] = whole // 2
        elif problem == "roll-out":
            count = self.rng.choice([2, 3, 5, 8, 10])
            whole *= 2 * (1 + settings.get("pmu_loss", 0)) if "must_observe" in settings else 1
            settings["stages"] = [whole // count] * count


def _without_circuits(value):
    """Lines by their ends alone, as merged lines are named."""
    if isinstance(value, dict):
        return {key: _without_circuits(part) for key, part in value.items()}
    if isinstance(value, list) and value is not DEVICES and value:
        if isinstance(value[0], list):
            return [line[:2] for line in value]
        return list(map(_without_circuits, value))
    return value
