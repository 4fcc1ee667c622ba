"""What is drawn, held against the checker's verdict."""

from itertools import pairwise

import pytest

from pmu_cp import FullObserve, MaxObserve, check, solve
from pmu_cp.api.stored import stored_problem
from pmu_cp.reports.drawing import symbols
from pmu_cp.reports.drawing.scene import Scene


def scene_of(scenario):
    result = solve(scenario)
    return Scene(stored_problem(result), result)


def drawn_as(scene, *marks):
    return {bus.id for bus, mark in zip(scene.grid.buses, scene.states) if mark in marks}


def line_count(scene, stroke):
    return sum(len(layer.segments) for layer in scene.strokes() if layer.stroke is stroke)


@pytest.mark.parametrize(
    "settings",
    [{}, {"rule": "rank"}, {"placement": "line"}, {"channels": 1}, {"installed": [6]}],
    ids=str,
)
def test_symbols_agree_with_the_checker(settings):
    scenario = MaxObserve(grid="ieee14", budget=1, zero_injection=[4, 7, 10, 11], **settings)
    scene = scene_of(scenario)
    verdict = check(scenario, scene.result.pmus)
    direct = {reason.bus for reason in verdict.reasons if reason.how == "pmu"}
    assert drawn_as(scene, symbols.DIRECT, symbols.PMU, symbols.INSTALLED) == direct
    assert drawn_as(scene, symbols.INFERRED) == {r.bus for r in verdict.reasons} - direct
    assert drawn_as(scene, symbols.DARK) == set(verdict.unobserved)
    assert drawn_as(scene, symbols.INSTALLED) == set(settings.get("installed", ()))


def test_only_wired_channels_are_drawn_as_measured():
    scene = scene_of(MaxObserve(grid={"lines": [[0, 1], [0, 2], [0, 3]]}, budget=1, channels=2))
    assert (line_count(scene, symbols.MEASURED), line_count(scene, symbols.LINE)) == (2, 1)


def test_parallel_circuits_are_drawn_apart_whichever_way_they_run():
    first, second = scene_of(FullObserve(grid={"lines": [[1, 2], [2, 1]]})).segments.mean(axis=1)
    assert abs(first - second).max() > 0.05


def test_a_bus_that_only_an_outage_darkens_is_marked_but_not_drawn_dark():
    grid = {"lines": [[1, 2], [2, 3]]}
    scene = scene_of(MaxObserve(grid=grid, budget=1, line_outage=[[2, 3]], forbidden=[1, 3]))
    assert drawn_as(scene, symbols.DIRECT) == {1, 3}
    assert scene.grid.ids(scene.fragile) == [3]


def test_a_star_point_is_drawn_but_not_counted_as_a_bus():
    buses = [{"id": "T", "hidden": True}]
    scene = scene_of(FullObserve(grid={"buses": buses, "lines": [["T", 1], ["T", 2], ["T", 3]]}))
    captions = {layer.caption for layer in scene.marks()}
    assert captions == {"Transformer star point (1)", "PMU (2)", "Inferred (1)"}
    assert scene.badges() == []


def test_bus_states_differ_in_shape_and_in_lightness():
    marks = (symbols.DARK, symbols.PMU, symbols.INFERRED, symbols.DIRECT)
    assert len({mark.shape for mark in marks}) == 4
    greys = [
        sum(c * w for c, w in zip(bytes.fromhex(m.fill[1:]), (0.3, 0.59, 0.11))) for m in marks
    ]
    assert all(lighter - darker > 10 for darker, lighter in pairwise(greys))


def test_a_name_stands_in_for_an_id_that_nobody_could_read():
    buses = [{"id": "f" * 36, "name": "North"}, {"id": 2, "name": "South"}]
    scene = scene_of(FullObserve(grid={"buses": buses, "lines": [["f" * 36, 2]]}))
    assert scene.labels == ["North", "2"]
