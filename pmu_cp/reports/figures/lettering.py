"""Headings and bus labels. Users' text is never read as mathematics."""

import textwrap
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

from pmu_cp.reports.drawing import symbols
from pmu_cp.reports.drawing.layout.graph import Floats
from pmu_cp.reports.drawing.scene import Scene

MOST_LABELS = 1000
_SMALLEST_FONT, _LARGEST_FONT, _FONT_BESIDE = 4.2, 9.0, 6.0
_LETTER_WIDTH = 0.62
_LONGEST_LABEL = 24
_SIDES = np.array(
    [(0, 1), (0, -1), (1, 0), (-1, 0), (0.8, 0.8), (-0.8, 0.8), (0.8, -0.8), (-0.8, -0.8)]
)
_WIDE_COVERAGE = ("Noto Sans CJK SC", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS")


def size_in_points(ax: Axes) -> Floats:
    """The room that the axes have, before their aspect ratio is applied."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return np.array(box.size) * 72 / ax.figure.dpi  # type: ignore[no-any-return]


def add_heading(ax: Axes, title: str, subtitle: str) -> None:
    room = size_in_points(ax)[0]
    lines = textwrap.wrap(subtitle, max(20, int(room / 4.2)))
    style = literal(title + subtitle)
    ax.annotate(
        "\n".join(lines),
        (0.5, 1),
        xycoords="axes fraction",
        xytext=(0, 5),
        textcoords="offset points",
        ha="center",
        va="bottom",
        size=8,
        color=symbols.MUTED,
        linespacing=1.3,
        **style,
    )
    ax.set_title(
        textwrap.fill(title, max(20, int(room / 7))),
        pad=11 + 10.4 * len(lines),
        size=11,
        weight="bold",
        color=symbols.INK,
        **style,
    )


def font_inside(scene: Scene, bus: float) -> float | None:
    """The size at which every id fits a symbol `bus` points wide, if that can be read."""
    font = min(_LARGEST_FONT, 0.86 * bus / (_LETTER_WIDTH * max(2.6, scene.longest_label)))
    return font if font >= _SMALLEST_FONT else None


def add_labels(scene: Scene, ax: Axes, inks: Sequence[str], bus: float, scale: float) -> None:
    """Ids go inside the symbols where all fit; else beside them, PMUs first, as room allows.

    `bus` is a symbol's diameter in points, and `scale` the points in one data unit.
    """
    names = {b: label for b, label in enumerate(scene.labels) if label}
    style = literal("".join(names.values()))
    if font := font_inside(scene, bus):
        for b, name in names.items():
            x, y = scene.points[b]
            ax.text(
                x, y, name, size=font, color=inks[b], ha="center", va="center_baseline", **style
            )
        return
    names = {b: shortened(name) for b, name in names.items()}
    for b, offset in _beside(scene, names, bus, scale, style):
        add_haloed(ax, names[b], scene.points[b], tuple(offset), _FONT_BESIDE, style)


def add_haloed(
    ax: Axes,
    text: str,
    point: Floats,
    offset: tuple[float, float],
    size: float,
    style: dict[str, Any],
) -> None:
    """The halo is drawn as outlines; the second copy keeps the label as text."""
    halo = [withStroke(linewidth=1.6, foreground=symbols.WHITE)]
    for colour, effects in ((symbols.WHITE, halo), (symbols.INK, [])):
        ax.annotate(
            text,
            tuple(point),
            xytext=offset,
            textcoords="offset points",
            size=size,
            color=colour,
            ha="center",
            va="center_baseline",
            path_effects=effects,
            **style,
        )


def half_size(text: str, size: float, style: dict[str, Any]) -> complex:
    """Half the width and half the height of a label in points, with a little air around it."""
    face = FontProperties(size=size, family=style.get("family"))
    width = text_to_path.get_text_width_height_descent(text, face, ismath=False)[0]
    return complex(0.52 * width + 1.2, 0.6 * size + 0.5)


def shortened(name: str) -> str:
    """The end of a long id tends to be what sets it apart."""
    half = _LONGEST_LABEL // 2
    return name if len(name) <= _LONGEST_LABEL else f"{name[: half - 1]}…{name[-half:]}"


def _beside(
    scene: Scene, names: dict[int, str], bus: float, scale: float, style: dict[str, Any]
) -> list[tuple[int, Floats]]:
    """For each label that finds a free side of its bus, its offset; the side with fewest lines."""
    centres = scene.points * scale
    halves = np.full_like(centres, 0.5 * bus)
    placed = []
    for b in sorted(names, key=lambda b: scene.states[b].shape != "square"):
        size = half_size(names[b], _FONT_BESIDE, style)
        half = np.array([size.real, size.imag])
        offsets = _SIDES * (half + 0.62 * bus)
        free = (
            (abs(centres[b] + offsets[:, None] - centres) >= half + halves).any(axis=2).all(axis=1)
        )
        if free.any():
            lines = (centres[scene.problem.neighbours[b]] - centres[b]) @ np.array([1, 1j])
            turns = abs(np.angle(lines[:, None] / (_SIDES @ np.array([1, 1j]))))
            offset = offsets[np.argmax(free * (1 + turns.min(axis=0, initial=np.pi / 3)))]
            centres, halves = np.vstack([centres, centres[b] + offset]), np.vstack([halves, half])
            placed.append((b, offset))
    return placed


def literal(text: str) -> dict[str, Any]:
    style: dict[str, Any] = {"parse_math": False, "usetex": False}
    if not text.isascii():
        style["family"] = [*rcParams["font.family"], *_fallback_fonts()]
    return style


@cache
def _fallback_fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return [name for name in _WIDE_COVERAGE if name in installed]
