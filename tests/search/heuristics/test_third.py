"""Brueni and Heath's bound."""

import random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmu_cp import Scenario, solve


def third(graph):
    grid = {"buses": list(graph), "lines": list(graph.edges)}
    return solve(Scenario(grid=grid, problem="pds", solver={"engine": "third"})).objective


def connected_graph(seed):
    """Twins make the bound tight, so most buses are copied, joined to their copy or not."""
    dice = random.Random(seed)
    graph = nx.Graph((bus, dice.randrange(bus)) for bus in range(1, dice.randint(2, 9)))
    graph.add_edges_from(dice.sample(list(graph), 2) for _ in range(dice.randint(0, 3)))
    for bus in dice.choices(list(graph), k=dice.randint(1, 10)):
        twin = len(graph)
        graph.add_edges_from((twin, near) for near in [*graph[bus], *[bus] * dice.randint(0, 1)])
    return nx.relabel_nodes(graph, dict(zip(graph, dice.sample(list(graph), len(graph)))))


@settings(max_examples=3 * settings.default.max_examples)
@given(st.integers(0, 2**32).map(connected_graph))
def test_a_connected_grid_needs_at_most_a_third(graph):
    assert third(graph) <= len(graph) // 3


def test_the_bound_holds_on_every_connected_graph_of_three_to_six_buses():
    for graph in nx.graph_atlas_g()[4:209]:
        if nx.is_connected(graph):
            assert third(graph) <= len(graph) // 3


@pytest.mark.parametrize("cycle", [3, 4, 7])
def test_a_corona_meets_the_bound(cycle):
    graph = nx.cycle_graph(cycle)
    graph.add_edges_from((bus % cycle, bus) for bus in range(cycle, 3 * cycle))
    assert third(graph) == cycle


def test_each_small_island_takes_one_pmu():
    graph = nx.Graph([(1, 2), (3, 4), (4, 5)])
    graph.add_nodes_from([6, 7])
    assert third(graph) == 4
