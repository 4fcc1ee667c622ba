"""Tell a transformer, whose ends stand in one place, from a line and from a network equivalent.

An equivalent is what a reduction leaves of the paths through the buses that it removes. It may join
any two voltages over any distance, and mostly has far more reactance than real equipment.
"""

from collections.abc import Iterable

_MOST_REACTANCE = 1.0
"""In per unit, of a transformer that only the voltages at its ends show to be one."""
_EQUIVALENT_CIRCUITS = ("99", "EQ")
"""The ids that the reductions of PSS/E and PowerWorld give their branches."""
_TRANSMISSION_KV = 60.0


def idle_ratio(ratios: Iterable[float]) -> float:
    """The ratio that a file gives its lines: 1 where every branch has a ratio, and else 0."""
    return 1.0 if all(ratios) else 0.0


def is_transformer(
    ratio: float, shift: bool, kv: float | None, other_kv: float | None, reactance: float | None
) -> bool:
    """For a file that lists all its branches together. `ratio` is 0 where it says nothing."""
    if shift or ratio not in (0, 1):
        return True
    if ratio:  # Converters give a ratio of 1 to whatever joins two voltages.
        return not is_equivalent(None, min(kv or 0, other_kv or 0), reactance or 0)
    return changes_voltage(kv, other_kv, reactance)


def changes_voltage(kv: float | None, other_kv: float | None, reactance: float | None) -> bool:
    """Whether a branch with no ratio and no phase shift is a transformer all the same."""
    return bool(kv and other_kv and kv != other_kv) and abs(reactance or 0) <= _MOST_REACTANCE


def is_equivalent(circuit: object, least_kv: float, reactance: float) -> bool:
    """Whether a branch that a file lists as a transformer is a network equivalent.

    `reactance` is on 100 MVA. Only a transformer of some 10 MVA or less has over 1 pu, and none so
    small joins two transmission voltages.
    """
    if str(circuit).upper() in _EQUIVALENT_CIRCUITS:
        return True
    return least_kv >= _TRANSMISSION_KV and abs(reactance) > _MOST_REACTANCE
