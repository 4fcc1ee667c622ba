"""The symbols that figures and the page share.

The colours are Okabe and Ito's, which colour-blind readers can tell apart. Each state of a bus
also has a shape and a lightness of its own, so a print in grey loses nothing.
"""

from typing import Literal, NamedTuple

INK = "#1B1F24"
MUTED = "#59636E"
WHITE = "#FFFFFF"
_BLUE, _SKY, _GREEN = "#0072B2", "#A6D8F5", "#009E73"
_ORANGE, _VERMILION, _PURPLE = "#E69F00", "#D55E00", "#CC79A7"


class Mark(NamedTuple):
    """How a kind of bus or PMU is drawn."""

    label: str
    shape: Literal["circle", "square", "diamond", "hexagon", "cross"]
    size: float
    """Width, in bus diameters."""
    fill: str
    edge: str
    ink: str = INK
    """For text on top of it."""
    emphasis: float = 1.0
    """A further factor on its width in an overview."""


class Stroke(NamedTuple):
    """How a kind of line is drawn."""

    label: str
    colour: str
    width: float
    dashed: bool = False
    is_detail: bool = False
    """Left out of an overview."""


PMU = Mark("PMU", "square", 1.0, _BLUE, "#0064A3", WHITE, 1.4)
INSTALLED = Mark("Installed PMU", "square", 1.0, "#7FDCC2", _GREEN, emphasis=1.4)
DIRECT = Mark("Seen directly", "circle", 1.0, _SKY, "#56B4E9")
METERED = Mark("Voltage meter", "circle", 1.0, "#7FDCC2", _GREEN)
INFERRED = Mark("Inferred", "diamond", 1.3, "#F7B733", _ORANGE)
DARK = Mark("Dark", "hexagon", 1.12, INK, INK, WHITE)
OUT_OF_REACH = DARK._replace(label="Cannot be observed")
BUS = Mark("Bus", "circle", 1.0, "#EEF0F2", "#8C959F")
OUTSIDE = Mark("Out of scope", "circle", 0.9, "#F3F4F6", "#BFC6CD", "#7D8791", 0.4)
ABSENT = Mark("Only in other cases", "circle", 0.9, WHITE, _PURPLE, MUTED)
STAR_POINT = Mark("Transformer star point", "circle", 0.4, "#8C959F", "#8C959F")
PLAIN_BUSES = (BUS, DIRECT, INFERRED)
"""Under a shading these keep their shape alone."""

# These go behind a bus, or around it.
ZERO_INJECTION = Mark("Zero injection", "circle", 1.0, WHITE, INK)
SEVERAL = Mark("Several PMUs", "square", 1.36, WHITE, _BLUE, emphasis=1.4)
ADDED = Mark("New and installed PMUs", "square", 1.36, INSTALLED.fill, _GREEN, emphasis=1.4)
FRAGILE = Mark("Dark in some event", "circle", 1.65, _PURPLE, _PURPLE)
REQUIRED = Mark("Must be observed", "circle", 1.7, "#E4E7EB", MUTED)
INJECTION_METER = Mark("Injection meter", "circle", 1.45, WHITE, _GREEN)
FORBIDDEN = Mark("Forbidden site", "cross", 1.35, _VERMILION, _VERMILION)
POOR = Mark("Error over 1%", "circle", 2.0, WHITE, _VERMILION, emphasis=1.4)
CRITICAL_PMU = Mark("Critical PMU", "square", 1.5, _VERMILION, _VERMILION, emphasis=1.4)

LINE = Stroke("Line", "#A9B1BA", 1.0)
LEVELS = (
    Stroke("", "#4A545F", 3.6),
    Stroke("", "#7D8791", 2.3),
    Stroke("", "#A9B1BA", 1.3),
    Stroke("", "#BFC6CD", 0.7),
)
"""From the highest voltage down."""
OUTSIDE_LINE = "#CDD3DA"
ABSENT_LINE = Stroke("Line only in other cases", _PURPLE, 1.0, dashed=True)
FORBIDDEN_LINE = Stroke("Forbidden line", _VERMILION, 1.0, dashed=True)
FLOW_METER = Stroke("Flow meter", _GREEN, 2.0)
MEASURED = Stroke("Measured line", _BLUE, 1.7, is_detail=True)
INFERENCE = Stroke("Inference", "#D98E00", 1.9, is_detail=True)
CRITICAL_LINE = Stroke("Critical line", _VERMILION, 3.4)

# The page highlights a chosen bus or line with these.
CHOSEN = Mark("Chosen", "circle", 1.9, WHITE, INK)
SUPPORT = Mark("Rests on", "circle", 1.8, "#FFF08A", "#FFF08A")
DARKENED = Mark("Goes dark", "circle", 1.8, "#F6B99A", "#F6B99A")
CHOSEN_LINE = Stroke("Chosen line", "#FFF08A", 9.0)

OF_A_STAGE = (
    Mark("Observed before", "circle", 0.6, "#BFC6CD", "#BFC6CD"),
    Mark("PMU from before", "square", 0.8, "#DDE2E7", "#8C959F"),
    Mark("Newly observed", "circle", 0.9, _SKY, "#56B4E9"),
    Mark("Still dark", "cross", 1.1, _VERMILION, _VERMILION),
    Mark("PMU of this stage", "square", 1.25, _BLUE, WHITE),
)
"""On the map of one stage, from back to front."""

_STAGE_COLOURS = (_BLUE, "#B8529F", "#FFA38F")


def stage_marks(count: int) -> list[Mark]:
    """The PMUs of each stage of a roll-out: the earlier, the darker."""
    stops = [bytes.fromhex(colour[1:]) for colour in _STAGE_COLOURS]
    marks = []
    for stage in range(count):
        along = 2 * stage / max(count - 1, 2)
        first = min(int(along), 1)
        mixed = (round(a + (b - a) * (along - first)) for a, b in zip(*stops[first : first + 2]))
        fill = f"#{bytes(mixed).hex().upper()}"
        marks.append(PMU._replace(fill=fill, edge="#003F72", ink=INK if along > 1.4 else WHITE))
    return marks


SHADES = ("#FFF7D6", "#FDD072", "#F2903D", "#C94C5B", "#7A2A78", "#2B1550")
"""For errors and uncertainties: darker is worse; lightness falls steadily."""

OF_A_DIFF = {
    "bus": Mark("Bus", "circle", 0.45, "#BFC6CD", "#BFC6CD"),
    "newly_observed": Mark("Newly observed", "circle", 0.9, _SKY, "#56B4E9"),
    "newly_dark": Mark("Newly dark", "hexagon", 0.9, INK, INK),
    "unchanged": Mark("Unchanged", "square", 0.95, "#DDE2E7", MUTED),
    "built": Mark("Built", "square", 0.8, INSTALLED.fill, _GREEN),
    "changed": Mark("Changed", "diamond", 1.35, "#F7B733", "#8A5A00"),
    "removed": Mark("Removed", "cross", 1.0, _VERMILION, _VERMILION),
    "added": Mark("Added", "square", 1.1, _BLUE, WHITE),
}
"""On the map of the changes between two plans."""
