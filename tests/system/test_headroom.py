"""A container's limit counts, where it is lower than the machine's."""

import pytest

from pmu_cp.system import headroom

VERSIONS = {
    "0::/job/step": ("job", "memory.max", "memory.current", "inactive_file"),
    "4:memory:/job/step": (
        *("memory/job", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
    ),
}


@pytest.mark.parametrize("membership", VERSIONS)
def test_the_limit_of_an_outer_control_group_counts(membership, tmp_path, monkeypatch):
    folder, limit, use, droppable = VERSIONS[membership]
    (tmp_path / folder / "step").mkdir(parents=True)
    (tmp_path / folder / "step" / limit).write_text("max\n")
    (tmp_path / folder / limit).write_text("5000\n")
    (tmp_path / folder / use).write_text("4000\n")
    (tmp_path / folder / "memory.stat").write_text(f"anon 3700\n{droppable} 300\n")
    (tmp_path / "own").write_text(f"1:cpu:/\n{membership}\n")
    monkeypatch.setattr(headroom, "_CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(headroom, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(headroom, "_limited_groups", headroom._limited_groups.__wrapped__)
    assert headroom.spare_bytes() == 1300
