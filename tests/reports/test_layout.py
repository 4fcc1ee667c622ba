import networkx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from pmu_cp import Bus, Grid, Line
from pmu_cp.grid import bundled_grid
from pmu_cp.reports.drawing.layout import islands, lay_out
from pmu_cp.reports.drawing.layout.untangle import crossings


def grid_of(graph, positions=()):
    graph = networkx.convert_node_labels_to_integers(graph)
    buses = [Bus(bus, position=dict(positions).get(bus)) for bus in graph]
    return Grid(buses, [Line(a, b) for a, b in graph.edges])


def test_ieee14_is_drawn_without_crossings():
    grid = bundled_grid("ieee14")
    assert crossings(lay_out(grid).points, np.array(grid.ends)) == 0


@pytest.mark.parametrize("graph", [networkx.petersen_graph(), networkx.balanced_tree(2, 8)])
def test_a_layout_is_the_same_every_time(graph):
    first = lay_out(grid_of(graph)).points
    islands._arrange.cache_clear()
    assert (lay_out(grid_of(graph)).points == first).all()


@pytest.mark.parametrize(
    "graph",
    [
        networkx.empty_graph(30),
        networkx.path_graph(2),
        networkx.path_graph(3),
        networkx.path_graph(450),
        networkx.star_graph(60),
        networkx.star_graph(450),
        networkx.complete_graph(40),
        networkx.disjoint_union_all([networkx.cycle_graph(size) for size in range(3, 12)]),
    ],
    ids=["no lines", "pair", "path", "long path", "star", "large star", "clique", "islands"],
)
def test_no_bus_hides_another(graph):
    points = lay_out(grid_of(graph)).points
    nearest = pdist(points).min()
    assert nearest > 0.3 * np.ptp(points, axis=0).max() / len(points)


def test_a_large_mesh_comes_out_unfolded():
    grid = grid_of(networkx.grid_2d_graph(22, 22))
    assert crossings(lay_out(grid).points, np.array(grid.ends)) == 0


def test_coordinates_are_kept_up_to_scale():
    given = np.array([(0, 0), (300, 0), (300, 400), (-100, 700)])
    points, note, _ = lay_out(grid_of(networkx.path_graph(4), dict(enumerate(map(tuple, given)))))
    assert (points - points[0]) * 300 / (points[1, 0] - points[0, 0]) == pytest.approx(given)
    assert "own coordinates" in note


def test_longitudes_shrink_with_latitude():
    given = {0: (10.1, 59.9), 1: (10.3, 59.9), 2: (10.1, 60.1)}
    width, height = np.ptp(lay_out(grid_of(networkx.path_graph(3), given)).points, axis=0)
    assert width / height == pytest.approx(0.5, abs=0.01)


def test_buses_with_shared_or_missing_coordinates_get_room_of_their_own():
    graph = networkx.path_graph(6)
    graph.add_edge(6, 7)
    points, note, _ = lay_out(grid_of(graph, {0: (0, 0), 2: (4, 0), 3: (4, 0), 4: (4, 3)}))
    assert pdist(points).min() > 0.1
    assert points[1] == pytest.approx((points[0] + points[2]) / 2, abs=0.2)
    assert "4 buses with no position" in note


def test_coordinates_that_are_all_zero_are_no_coordinates():
    points, note, _ = lay_out(grid_of(networkx.cycle_graph(5), dict.fromkeys(range(5), (0, 0))))
    assert pdist(points).min() > 0.5
    assert "schematic" in note
