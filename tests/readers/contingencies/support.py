from pathlib import Path

from pmu_cp import read_grid
from pmu_cp.readers.contingencies import read_contingencies

FILES = Path(__file__).parent / "files"
VALLEY, RING = FILES / "valley.raw", FILES / "ring.m"
TRANSFORMER = ["2-star:2/3/4/1", "3-star:2/3/4/1", "4-star:2/3/4/1"]


def read(path, case=VALLEY, **options):
    """Each event's lines by label and buses by id, and the warnings as one text."""
    grid = read_grid(case)
    events, warnings = read_contingencies(path, grid, **{"grid_file": case, **options})
    lost = {e.name: [*map(grid.line_label, e.lines), *grid.ids(e.buses)] for e in events}
    assert len(lost) == len(events)
    return lost, "\n".join(warnings)
