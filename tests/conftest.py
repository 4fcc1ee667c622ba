import os
import sys

import pytest
from hypothesis import HealthCheck, settings

from pmu_cp.cli import main

# PMUCP_EXAMPLES=5000 pytest runs a long, unseeded hunt instead of the quick seeded one.
_examples = os.environ.get("PMUCP_EXAMPLES")
settings.register_profile(
    "pmucp",
    max_examples=int(_examples or 24),
    derandomize=not _examples,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("pmucp")


@pytest.fixture
def pmucp(capsys, monkeypatch):
    """Run the command in this process; gives (exit status, standard output, standard error)."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["pmucp", *map(str, arguments)])
        monkeypatch.setenv("COLUMNS", "200")
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code or 0, *capsys.readouterr()

    return run
