"""The words with which a table says that a row counts for a key, or that it does not."""

import re
from typing import NamedTuple

from pmu_cp.readers.tables.headings import BUS_FIELDS


class Words(NamedTuple):
    """Patterns for the words, in a heading or in a cell, that take a row and that leave it out."""

    yes: str
    no: str

    def __or__(self, other: "Words") -> "Words":
        return Words(f"{self.yes}|{other.yes}", f"{self.no}|{other.no}")

    def verdict(self, word: str) -> bool | None:
        for text, is_plain in (
            (word, True),
            (re.sub("^(not(yet)?|non|nolonger|un)", "", word), False),
        ):
            for pattern, verdict in ((self.yes, True), (self.no, False)):
                if re.fullmatch(pattern, text):
                    return verdict == is_plain
        return None


_CHOSEN = Words(
    "included?|used?|selected|apply|applies|valid", "excluded?|skip(ped)?|ignored?|omit"
)
_IN_FORCE = Words(
    "active|enabled?|inforce|confirmed",
    "inactive|disabled?|expired|withdrawn|cancell?ed|rejected|revoked|obsolete|superseded|deleted",
)
_WORKING = Words(
    "inservice|inoperation|inuse|operational|operating|online|live|energi[sz]ed|working|running"
    "|inplace|streaming|vorhanden|commissioned|existing|exists?|built|inbetrieb|enservice",
    "outofservice|oos|offline|deenergi[sz]ed|retired|decommissioned|removed|dismantled|demolished"
    "|retirement|removal|decommissioning|endofservice|abandoned|mothballed|scrapped|außerbetrieb|stillgelegt|horsservice",
)
_THERE = Words(
    "installed|placed|install[ée]e?|instalad[oa]|installiert|present|equipped|fitted|upgraded|deployed|completed?|ok",
    "planned|proposed|future|ordered|onorder|underconstruction|candidate|geplant|failed|faulty"
    "|broken|defective|absent|tobe(installed|built|commissioned)|scheduled|dead",
)
PMU = "(pmu|synchrophasor)s?"
_REQUIRED = Words(
    "required|needed|mandated?|mandatory|compulsory|obligatory|must|inscope",
    "optional|exempt(ed)?|waived|outofscope",
)
LIFECYCLE = _IN_FORCE | _WORKING | _THERE
ANY_LIST = _CHOSEN | _IN_FORCE | _WORKING
WORDS = {
    "installed": ANY_LIST
    | _THERE
    | Words(f"{PMU}|(number|num|no)(of)?(pmus|devices)|count|quantity|qty", "nopmu"),
    "measurements": ANY_LIST | _THERE | Words("meter(ed|s)?|measured", "nometer"),
    # Here 'excluded' takes a row, and 'included' or 'retired' could mean either.
    "forbidden": _IN_FORCE
    | Words(
        "forbid(den)?|prohibited|banned|barred|blocked|restricted|excluded?|nogo|offlimits"
        "|ineligible|infeasible|disallowed",
        "allow(ed)?|permitted|eligible|available|feasible|suitable|possible|candidate|lifted",
    ),
    "must_place": _CHOSEN
    | _IN_FORCE
    | _REQUIRED
    | Words(f"(must)?place|planned|approved|committed|{PMU}", "retired|decommissioned"),
    "must_observe": ANY_LIST | _REQUIRED | Words("(must)?observed?|monitor(ed)?|critical", "dark"),
    "must_measure": ANY_LIST | _REQUIRED | Words("(must)?measured?|monitor(ed)?", "unmetered"),
    "critical": ANY_LIST | _REQUIRED | Words("critical", "normal"),
    "zero_injection": ANY_LIST | Words(BUS_FIELDS["zero_injection"], "(has)?injection"),
    "contingencies": _CHOSEN | _IN_FORCE | Words("run|studied|study|credible|inservice", "retired"),
    # An amount that is left out falls back on the default, so only a plain order does that.
    **dict.fromkeys(("costs", "site_cost", "weights"), _CHOSEN),
}
ANY_WORD = Words(*("|".join(words[n] for words in WORDS.values()) for n in (0, 1)))
