"""Buses coloured by a number, on a logarithmic scale: the larger, the darker."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pmu_cp.reports.drawing.layout.graph import Floats
from pmu_cp.reports.drawing.symbols import INK, SHADES, WHITE


@dataclass(frozen=True)
class Shading:
    title: str
    unit: str
    values: Floats
    """By bus; NaN where there is none."""
    least_top: float = 0
    """The scale reaches at least this far, so that small values do not look alarming."""

    @cached_property
    def scale(self) -> tuple[float, float]:
        """Its limits. A value of zero lies below them."""
        values = self.values[self.values > 1e-9]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.01, 1.0)
        return low, max(high, 2 * low, self.least_top)

    @property
    def ticks(self) -> dict[float, str]:
        """Round numbers on the scale, with their labels."""
        low, high = self.scale
        span = high / low
        steps = (1,) if span > 150 else (1, 2, 5) if span > 8 else (1, 1.5, 2, 3, 4, 5, 7)
        rounds = (float(f"{step}e{power}") for power in range(-9, 6) for step in steps)
        return {value: f"{value:g}{self.unit}" for value in rounds if low <= value <= high}

    def share(self, values: Floats | float) -> Floats:
        """How far along the scale these lie, from 0 to 1."""
        low, high = self.scale
        return np.asarray(
            np.log(np.clip(np.fmax(values, low), low, high) / low) / np.log(high / low)
        )

    def fills(self) -> list[str]:
        """A colour for each bus."""
        stops = np.array([list(bytes.fromhex(colour[1:])) for colour in SHADES])
        along = self.share(self.values) * (len(stops) - 1)
        mixed = np.array([np.interp(along, range(len(stops)), channel) for channel in stops.T])
        return [f"#{bytes(colour).hex()}" for colour in mixed.T.round().astype(int).tolist()]

    def inks(self) -> list[str]:
        """For each bus, a colour that can be read on its fill."""
        return [INK if share < 0.52 else WHITE for share in self.share(self.values)]
