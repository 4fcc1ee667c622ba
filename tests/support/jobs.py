"""Random small jobs, as the raw settings that both `Scenario` and the oracle take."""

import random

from hypothesis import strategies as st

from tests.support.oracle import Oracle

EQUIPMENT = frozenset({"substation", "devices", "site_cost", "must_measure", "limits"})
EVENTS = frozenset({"contingencies", "cases", "critical", "inference_depth", "dark_group"})
SCHEDULE = frozenset({"deadlines", "lapsing"})


def jobs(features, goals=("full-observe", "full-observe", "max-observe"), plans=1200):
    """The features are drawn often, and the older keys now and then beside them."""

    def from_seed(seed):
        dice = random.Random(seed)
        used = {feature for feature in sorted(features) if dice.random() < 0.45}
        goal = dice.choice(goals)
        most_buses = 8.0
        while True:
            settings = random_job(dice, used, goal, int(most_buses))
            if Oracle(settings).size() <= plans:
                return settings
            most_buses = max(most_buses - 0.25, 2)

    return st.integers(0, 2**32).map(from_seed)


def random_job(dice, used, goal, most_buses):
    def some(items, share):
        return [item for item in items if dice.random() < share]

    def sometimes(chance=0.15):
        return dice.random() < chance

    buses = list(range(max(most_buses - dice.randint(0, 2), 2)))
    pairs = some([(dice.randrange(bus), bus) for bus in buses[1:]], 0.92)
    pairs += [tuple(sorted(dice.sample(buses, 2))) for _ in range(dice.randint(0, len(buses) // 2))]
    lines = [(*pair, pairs[: i + 1].count(pair)) for i, pair in enumerate(pairs)]
    homes = [f"S{dice.choice([bus, bus, dice.choice(buses)])}" for bus in buses]
    data = [{"id": bus, "substation": homes[bus], "area": dice.randint(1, 2)} for bus in buses]

    def grid(present, circuits):
        return {
            "buses": [data[bus] for bus in present],
            "lines": [line for line in circuits if set(line[:2]) <= set(present)],
            "zero_injection": some(present, dice.random()),
        }

    job = {"grid": grid(buses, lines), "rule": dice.choice(["propagation", "kirchhoff"])}
    if "cases" in used:
        job["grid"] = grid(buses, some(lines, 0.9))
        job["cases"] = [
            grid(some(buses, 0.9) or buses, some(lines, 0.85)) for _ in range(dice.randint(1, 2))
        ]
        known = {line for each in (job["grid"], *job["cases"]) for line in each["lines"]}
        lines = [line for line in lines if line in known]
    in_substations = "substation" in used
    places = sorted(set(homes)) if in_substations else buses
    if in_substations:
        job["placement"] = "substation"
    elif sometimes():
        job["pmus_per_bus"] = 2
    if "devices" in used:
        sizes = dice.sample([1, 2, 3, 4], dice.randint(1, 2))
        job["devices"] = [
            {"name": f"type {size}", "channels": size, "cost": dice.randint(size - 1, size + 2)}
            for size in sizes
        ]
    else:
        job |= {"channels": dice.randint(1, 3)} if sometimes(0.2) else {}
        table = {place: dice.choice([0, 1, 2, 3]) for place in some(places, 0.5)}
        job |= {"costs": dice.choice([2, {**table, "default": 2}])} if sometimes(0.3) else {}
    if "site_cost" in used:
        table = {home: dice.randint(0, 4) for home in some(sorted(set(homes)), 0.5)}
        job["site_cost"] = dice.choice([1, 3, {**table, "default": 2}])
    if goal != "full-observe":
        job["problem"], unit = goal, 2 if used & {"devices", "site_cost"} else 1
        budgets = [unit * dice.choice([0, 1, 1, 2, 2, 3]) for _ in range(dice.randint(1, 3))]
        job |= {"stages": budgets} if goal == "roll-out" else {"budget": sum(budgets)}
        job |= {"weights": {bus: dice.choice([0, 3]) for bus in buses[::2]}} if sometimes() else {}
    if "deadlines" in used:
        asks = {"must_observe": buses, "must_place": buses, "must_measure": lines}
        job["stages"] = [
            {"budget": budget + unit, **{key: some(asks[key], 0.25) for key in some(asks, 0.4)}}
            for budget in budgets
        ]
    if "lapsing" in used:
        job["carry_over"] = False
    if "must_measure" in used:
        job["must_measure"] = some(lines, 0.2)
    if "limits" in used:
        ranges = [{"at_most": 1}, {"at_most": 2}, {"at_least": 1}, {"at_least": 1, "at_most": 2}]
        each = dice.choice([{}, {"each": "area"}])
        job["limits"] = [{"buses": some(buses, 0.6) or buses, **dice.choice(ranges), **each}]
    if "contingencies" in used:
        job["contingencies"] = [
            {
                "name": f"event {number}",
                "lines": [line[: dice.choice([2, 3])] for line in some(lines, 0.2)],
                "buses": some(buses, 0.1),
            }
            for number in range(dice.randint(1, 3))
        ]
    if "critical" in used:
        asks = [{"pmu_loss": 0}, {"pmu_loss": 1}, {"pmu_loss": 2}, {"seen_by": 1}, {"seen_by": 2}]
        job["critical"] = [
            {"buses": dice.sample(buses, dice.randint(1, 2)), **ask}
            for ask in dice.sample(asks, dice.randint(1, 2))
        ]
    if "inference_depth" in used:
        job["inference_depth"] = dice.choice([0, 1, 1, 2, 2, 3])
    elif sometimes():
        job["rule"] = dice.choice(["rank", "cut"])
    if "dark_group" in used and goal == "full-observe":
        job["dark_group"] = dice.choice([1, 1, 2, 3])
    forbidden = some(places, 0.2) if sometimes() else []
    allowed = [bus for bus in buses if (homes[bus] if in_substations else bus) not in forbidden]
    older = {
        "installed": some(allowed, 0.2),
        "must_place": some(buses, 0.2),
        "must_observe": some(buses, 0.5),
        "cross_validation": True,
        "pmu_loss": dice.choice([1, 1, 2]),
        "line_outage": dice.choice(["all", "non-islanding", some(lines, 0.4)]),
        "measurements": {"voltages": some(buses, 0.1), "flows": some(lines, 0.2)},
    }
    job["forbidden"] = [bus for bus in buses if bus not in allowed]
    return job | {key: value for key, value in older.items() if sometimes(0.18)}
