"""Test an installed wheel, with nothing but pmucp's own dependencies.

`make wheel` and cibuildwheel run this in a clean environment. It covers what a wheel can lack and
what differs between systems: the compiled kernel, data files, worker processes, integers beyond
32 bits, and replacing a file. The optima are those of tests/data/optima.csv.
"""

import json
import subprocess
import sys
import sysconfig
import tempfile
from importlib.resources import files
from pathlib import Path
from unittest.mock import patch

import pmu_cp
from pmu_cp import FullObserve, MaxObserve, solve
from pmu_cp.system.worker import Worker

SCRIPTS, INSTALLED = (Path(sysconfig.get_path(name)) for name in ("scripts", "platlib"))


def expect(what, found, wanted):
    if found != wanted:
        sys.exit(f"FAILED {what}: {found!r}, not {wanted!r}")
    print(f"ok     {what}")


def pmucp(*arguments):
    command = [SCRIPTS / "pmucp", *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=300).stdout.decode()


def check_contents():
    is_installed = Path(pmu_cp.__file__).resolve().is_relative_to(INSTALLED.resolve())
    expect("the installed package is under test", is_installed, True)
    version = f"pmucp {pmu_cp.__version__} (compiled kernel)"
    expect("the kernel is compiled", pmucp("--version").strip(), version)
    source = Path(__file__).parents[1] / "pmu_cp"
    paths = [path.relative_to(source) for path in source.rglob("*") if path.is_file()]
    missing = [
        path
        for path in paths
        if path.suffix not in (".pyc", ".so", ".pyd")
        and not path.name.startswith(".")
        and not files("pmu_cp").joinpath(*path.parts).is_file()
    ]
    expect("every file of the source is there", missing, [])


def check_two_workers():
    result = solve(FullObserve(grid="ieee118", solver={"workers": 2}))
    expect("a proof with two workers", (result.status, result.objective), ("optimal", 29))
    # So short a proof ends before a second process starts. This engine always uses its workers.
    with patch.object(Worker, "receive", autospec=True, side_effect=Worker.receive) as receive:
        result = solve(
            FullObserve(grid="ieee14", solver={"engine": "parallel-astar", "workers": 2})
        )
    answering = {call.args[0] for call in receive.call_args_list}
    expect("two worker processes answer", (len(answering), bool(result.pmus)), (2, True))


def check_large_amounts():
    """A C `long` has 32 bits on Windows. Two prices keep the amounts from being scaled down."""
    large = 2**36
    for engine in ("sat", "cp-sat"):
        costs = {"default": large, 1: 40 * large + 1}
        result = solve(FullObserve(grid="ieee57", costs=costs, solver={"engine": engine}))
        free = solve(FullObserve(grid="ieee57", forbidden=[1]))
        expect(f"costs beyond 32 bits, on {engine}", result.objective, free.objective * large)
    weights = {"default": large, 1: large + 1}
    result = solve(MaxObserve(grid="ieee14", budget=3, weights=weights))
    expect("weights beyond 32 bits", result.objective, 14 * large + 1)


def check_files():
    with tempfile.TemporaryDirectory() as folder:
        plan, proof = Path(folder) / "plan ü.json", Path(folder) / "proof.json"
        pmucp("solve", "ieee14", "-o", plan)
        pmucp("solve", "ieee118", "-o", plan, "--certificate", proof)
        expect("a result replaces another", json.loads(plan.read_bytes())["objective"], 29)
        audit = json.loads(pmucp("check", "ieee118", "--certificate", proof, "--json"))
        expect("its certificate holds", audit["proven_bound"], 29)


if __name__ == "__main__":
    check_contents()
    check_two_workers()
    check_large_amounts()
    check_files()
