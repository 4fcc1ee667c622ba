"""`pmucp solve`."""

import time
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from pmu_cp.api.solving import slow_kernel_warning, solve_problem
from pmu_cp.commands.common import (
    OUTPUT_HELP,
    Engine,
    Input,
    Json,
    MeasurementsFile,
    Set,
    exit_for,
    output_option,
    problem_from,
    scenario_from,
    time_option,
)
from pmu_cp.errors import InputError, InternalError
from pmu_cp.reports.files.outputs import (
    require_geography,
    require_outputs,
    require_safe_output,
    write_outputs,
)
from pmu_cp.reports.plan.model import Plan
from pmu_cp.reports.terminal.console import complain, print_json
from pmu_cp.reports.terminal.progress import live_progress
from pmu_cp.reports.terminal.result import show_result
from pmu_cp.search.run import Knowledge


def command(
    source: Input,
    outputs: Annotated[
        list[Path] | None,
        output_option(OUTPUT_HELP),
    ] = None,
    certificate: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the evidence for the bound, for 'pmucp check'."),
    ] = None,
    time_limit: Annotated[
        float | None,
        time_option("Stop then, with the best placement and its bound."),
    ] = None,
    gap: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help="Stop once proven this close to the optimum, as in 1%."),
    ] = None,
    engine: Engine = None,
    alternatives: Annotated[
        int, typer.Option(metavar="N", min=1, help="List N distinct optimal placements in all.")
    ] = 1,
    assignments: Set = None,
    as_json: Json = False,
    measurements: MeasurementsFile = None,
    verbose: Annotated[
        bool,
        typer.Option("--verbose", "-v", help="Log each step of the search on standard error."),
    ] = False,
) -> None:
    """Find a best placement, and prove it.

    \b
    Examples:
      pmucp solve ieee118 --set pmu_loss=1 --time-limit 5m -o plan.csv
      pmucp solve ieee118 --set "must_observe={kv: {min: 230}}"
    """
    scenario = scenario_from(source, assignments, time_limit=time_limit, gap=gap, engine=engine)
    require_outputs(outputs or (), source, scenario)
    started = time.perf_counter()
    problem = problem_from(scenario)
    knowledge = Knowledge(forts_only=certificate is not None)
    if certificate:
        from pmu_cp.api.certifying import require_certifiable, write_certificate

        require_safe_output(certificate, source, scenario)
        if certificate.resolve() in {path.resolve() for path in outputs or ()}:
            raise InputError(f"{certificate}: -o writes this file too. Give each its own name.")
        require_certifiable(problem)
    if measurements:
        from pmu_cp.reports.handover.rows import require_measurements_file, write_measurements

        require_safe_output(measurements, source, scenario)
        require_measurements_file(measurements, problem, [*(outputs or ()), certificate])
    for warning in (*require_geography(outputs or (), problem), *slow_kernel_warning(problem)):
        complain("Warning", warning)
    failure = None
    try:
        with live_progress(verbose, bool(scenario.solver.time_limit)) as progress:
            result = solve_problem(
                problem,
                alternatives=alternatives,
                progress=progress,
                knowledge=knowledge,
                with_least_cost=True,
                with_seal=True,
                started=started,
            )
    except InternalError as error:
        if not error.result:
            raise
        failure, result, certificate = error, error.result, None
    for warning in result.warnings[len(problem.warnings) + len(slow_kernel_warning(problem)) :]:
        complain("Warning", warning)
    if as_json:
        print_json(result.to_dict())
    else:
        show_result(problem, result)
    evidence = {}
    if certificate and result.status == "unknown":
        complain("Warning", f"{certificate} is not written, since no placement was found.")
    elif certificate:
        evidence[certificate] = partial(write_certificate, certificate, problem, result, knowledge)
    plan = Plan(problem, result)
    if measurements:
        evidence[measurements] = partial(write_measurements, measurements, plan)
    write_outputs(outputs or (), plan, evidence)
    raise failure or typer.Exit(exit_for(result.status))
