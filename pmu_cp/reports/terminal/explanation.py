"""The reasons for a plan's sites. Each is shown as it comes, since a price takes a solve."""

from collections.abc import Iterable, Iterator, Sequence

from rich.cells import cell_len

from pmu_cp.api.explaining import Inquiry, SiteReason
from pmu_cp.api.reasons import in_words
from pmu_cp.reports.terminal.console import say, show_facts
from pmu_cp.reports.wording.changes import equipment, in_brief
from pmu_cp.reports.wording.outcome import headline, proof_status
from pmu_cp.reports.wording.prices import price_in_words

_EVENTS_OF_A_NAMED_SITE = 20


def show_explanation(
    inquiry: Inquiry, places: Sequence[int], reasons: Iterable[SiteReason], *, in_full: bool
) -> None:
    problem, result = inquiry.problem, inquiry.result
    title = problem.scenario.title or problem.grid.name
    say(f"{title}: {headline(problem, result)}, {proof_status(result)}", "bold")
    if not places:
        say("The plan buys no PMU. To ask about an installed one, name its site.")
    width = max((cell_len(problem.place_label(place)) for place in places), default=0)
    for reason in reasons:
        label = str(reason) + " " * (width - cell_len(str(reason)))
        show_facts([(label, "\n".join(_lines(inquiry, reason, in_full)))])


def _lines(inquiry: Inquiry, reason: SiteReason, in_full: bool) -> Iterator[str]:
    if not reason.in_plan:
        hint = " --price gives the cost of including it." if reason.proven is None else ""
        yield f"Not in the plan.{hint}"
    else:
        bought = equipment(reason.pmus)
        needs = in_words(reason.needed_for, *[_EVENTS_OF_A_NAMED_SITE] * in_full)
        yield needs if bought == "1 PMU" else f"{bought}. {needs}"
    if reason.proven is not None:
        yield price_in_words(inquiry.problem, reason)
    if reason.instead and (others := in_brief(reason.instead, apart_from=reason)):
        yield f"That plan {others}."
