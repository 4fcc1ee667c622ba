import shutil

import pytest

from pmu_cp import FullObserve, MaxInformation, MaxObserve, load_scenario, solve
from tests.support.data import ROOT

VALLEY = ROOT / "scenarios" / "valley.yaml"
AWKWARD = ["<img src=x onerror=alert(1)>", "</script><!--", r"$\frac$", "a&b \"c\" 'd'", "[b]x\x1b"]

_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def ieee14():
    """Only 2, 6 and 9 observe it with three PMUs; bus 8 follows from bus 7."""
    return solve(FullObserve(grid="ieee14"))


@pytest.fixture(scope="session")
def partial():
    """The PMU at 2 sees 1 and 3, bus 4 follows from 3, and 5 and 6 stay dark."""
    grid = {"lines": [[bus, bus + 1] for bus in range(1, 6)], "zero_injection": [3]}
    return solve(MaxObserve(grid=grid, budget=1, forbidden=[1, 3, 4, 5, 6]))


@pytest.fixture(scope="session")
def valley():
    """Substations, devices and contingencies, with coordinates."""
    return solve(load_scenario(VALLEY))


@pytest.fixture(scope="session")
def informative():
    return solve(MaxInformation(grid="ieee14", budget=3))


@pytest.fixture(scope="session")
def awkward():
    """Every bus, and the grid itself, is named in some markup language."""
    buses = [{"id": name, "name": f"<b>{name}</b>"} for name in AWKWARD]
    lines = [[AWKWARD[0], name] for name in AWKWARD[1:]]
    grid = {"name": "</title><i>$x^$</i>", "buses": buses, "lines": lines, "zero_injection": []}
    return solve(FullObserve(grid=grid))


@pytest.fixture(scope="package")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="needs playwright, from the dev extra")
    pytest.importorskip("bokeh", reason="needs the plots extra")
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if (path := next(found, None)) is None:
        pytest.skip("needs Chromium on PATH")
    with api.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=_FLAGS)
        yield browser
        browser.close()
