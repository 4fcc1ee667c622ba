"""`pmucp explain`."""

from typing import Annotated

import typer

from pmu_cp.commands.common import Json, Stored, time_option
from pmu_cp.errors import InputError
from pmu_cp.reports.terminal.console import complain, print_json


def command(
    source: Stored,
    sites: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SITE]...",
            help="Buses, lines as 1-2, or substations. By default all where the plan buys a PMU.",
            show_default=False,
        ),
    ] = None,
    price: Annotated[
        bool,
        typer.Option(
            "--price",
            help="Solve again without each site, or with it if the plan lacks it, and say how much "
            "worse that is.",
        ),
    ] = False,
    time_limit: Annotated[
        float | None,
        time_option("For the price of each site: by default 3 s, and inf for a proof."),
    ] = None,
    grid: Annotated[
        str | None, typer.Option(metavar="INPUT", help="The grid, if its file has moved.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Say why each site is in a plan, and what doing without it costs.

    \b
    Examples:
      pmucp explain plan.json
      pmucp explain plan.json "ARMSTRONG 1" --price
    """
    from pmu_cp.api.explaining import Inquiry
    from pmu_cp.reports.terminal.explanation import show_explanation

    if time_limit is not None and not price:
        raise InputError(
            "--time-limit: only --price has a search to limit. Add it, or remove this."
        )
    inquiry = Inquiry(source, grid)
    for warning in (known := list(inquiry.warnings)):
        complain("Warning", warning)
    reasons = inquiry.reasons(sites or None, price=price, time_limit=time_limit)
    if as_json:
        print_json(inquiry.explanation(reasons).to_dict())
    else:
        show_explanation(inquiry, inquiry.places(sites or None), reasons, in_full=bool(sites))
    for warning in inquiry.warnings[len(known) :]:
        complain("Warning", warning)
