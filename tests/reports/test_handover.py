"""The way from a plan to an estimator, and two outside judges of the model."""

import csv

import numpy as np
import pytest

from pmu_cp import (
    InputError,
    Scenario,
    add_measurements,
    measurement_rows,
    pmu_rows,
    read_grid,
    solve,
)
from tests.support.data import matpower_case

pytestmark = pytest.mark.filterwarnings("ignore")


def solved(name):
    pandapower = pytest.importorskip("pandapower")
    net = getattr(pytest.importorskip("pandapower.networks"), name)()
    pandapower.runpp(net, numba=False)
    return net


def assert_recovers_the_load_flow(net, result):
    from pandapower.estimation import estimate

    estimate(net, tolerance=1e-9, **add_measurements(net, result))
    assert np.abs(net.res_bus_est.vm_pu - net.res_bus.vm_pu).max(skipna=False) < 1e-7
    assert np.abs(net.res_bus_est.va_degree - net.res_bus.va_degree).max(skipna=False) < 1e-5


@pytest.mark.parametrize("name", ["case14", "case57", "case118"])
def test_pandapowers_estimator_recovers_the_load_flow(name):
    net = solved(name)
    assert_recovers_the_load_flow(net, solve(Scenario(grid=net)))


def test_switches_windings_impedances_and_meters_reach_the_estimator():
    pandapower = pytest.importorskip("pandapower")
    net = pandapower.create_empty_network(sn_mva=100)
    hv, far, tie, beyond, mv, lv = (
        pandapower.create_bus(net, kv) for kv in (110, 110, 110, 110, 20, 10)
    )
    pandapower.create_ext_grid(net, hv)
    for length, live in ((5, False), (10, True), (30, True)):
        pandapower.create_line(net, hv, far, length, "149-AL1/24-ST1A 110.0", in_service=live)
    pandapower.create_switch(net, far, tie, "b")
    pandapower.create_impedance(net, tie, beyond, 0.01, 0.05, 100)
    pandapower.create_transformer3w(net, tie, mv, lv, "63/25/38 MVA 110/20/10 kV")
    pandapower.create_shunt(net, mv, 2)
    for bus in (beyond, mv, lv):
        pandapower.create_load(net, bus, 5, 1)
    pandapower.runpp(net, numba=False)
    result = solve(
        Scenario(grid=net, rule="rank", installed=[far], measurements={"injections": [mv]})
    )
    assert len(result.pmus) == 1
    add_measurements(net, result)
    count = len(net.measurement)
    assert_recovers_the_load_flow(net, result)
    assert len(net.measurement) == count
    assert read_grid(net).sha256 == result.grid.sha256

    with pytest.raises(InputError, match="not the grid that was solved"):
        add_measurements(net, solve(Scenario(grid="ieee14")))
    net.converged = False
    with pytest.raises(InputError, match=r"Run pandapower\.runpp"):
        add_measurements(net, result)


@pytest.mark.parametrize("name", ["case57", "case118"])
def test_noisy_draws_on_a_full_ac_model_give_the_worst_error(name):
    """With resistance, charging, taps and shunts, and noise in proportion to each phasor."""
    frames = pytest.importorskip("matpowercaseframes").CaseFrames(str(matpower_case(name)))
    bus, branch = frames.bus, frames.branch
    index = {int(number): i for i, number in enumerate(bus.BUS_I)}
    each = np.eye(len(index))
    admittance = np.diag((bus.GS + 1j * bus.BS).to_numpy() / frames.baseMVA)
    ends = {}
    for line in branch.itertuples():
        a, b, series = int(line.F_BUS), int(line.T_BUS), 1 / (line.BR_R + 1j * line.BR_X)
        near, far, own = each[index[a]] / (line.TAP or 1), each[index[b]], series + 0.5j * line.BR_B
        currents = (own * near - series * far) / (line.TAP or 1), own * far - series * near
        for pair, current in zip([(a, b), (b, a)], currents):
            ends.setdefault(pair, []).append(current)
            admittance[index[pair[0]]] += current

    result = solve(Scenario(grid=matpower_case(name)))
    rows = measurement_rows(result)
    zero = admittance[[index[row["bus"]] for row in rows if row["quantity"] == "zero-injection"]]
    free = np.linalg.svd(zero)[2][len(zero) :].conj().T
    stored = (bus.VM * np.exp(1j * np.radians(bus.VA))).to_numpy()
    truth = free @ (free.conj().T @ stored)
    model = np.array(
        [
            ends[row["bus"], row["to_bus"]][row["circuit"] - 1]
            if row["quantity"] == "current"
            else each[index[row["bus"]]]
            for row in rows
            if row["source"] == "pmu"
        ]
    )
    spread = 0.0033 * np.abs(model @ truth)[:, None]
    noise = np.random.default_rng(0).normal(size=(2, len(model), 400)) / 2**0.5
    readings = (model @ truth)[:, None] + spread * (noise[0] + 1j * noise[1])
    estimates = free @ np.linalg.lstsq(model @ free / spread, readings / spread, rcond=None)[0]
    errors = np.sqrt(np.mean(np.abs(estimates - truth[:, None]) ** 2, axis=1))
    assert 1 / 1.5 < errors.max() / result.accuracy["worst"] < 1.5


def test_the_csv_file_has_the_rows_of_the_call(pmucp, tmp_path):
    first, second, stored = (str(tmp_path / name) for name in ("a.csv", "b.csv", "r.json"))
    assert pmucp("solve", "ieee14", "--measurements", first, "-o", stored)[0] == 0
    assert pmucp("report", stored, "--measurements", second)[0] == 0
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()
    written = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    rows = measurement_rows(solve(Scenario(grid="ieee14")))
    assert [row["quantity"] for row in written] == [row["quantity"] for row in rows]
    assert (len(rows), rows[-1]["quantity"], rows[-1]["bus"]) == (16, "zero-injection", 7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--measurements", "m.txt"], "End the name in .csv"),
        (["--measurements", "m.csv", "-o", "m.csv"], "its own name"),
        (["--measurements", "m.csv", "--set", "problem=pds"], "assumed"),
    ],
)
def test_a_list_that_cannot_be_written_is_refused(pmucp, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    status, _, err = pmucp("solve", "ieee14", *arguments)
    assert (status, message in " ".join(err.split()), list(tmp_path.iterdir())) == (2, True, [])


def test_pmu_rows_have_numbers_as_numbers():
    result = solve(Scenario(grid="ieee118", costs=2.5))
    rows = pmu_rows(result)
    assert sum(row["cost"] for row in rows) == result.cost
    assert {row["kv"] for row in rows} <= {138, 161, 345}
