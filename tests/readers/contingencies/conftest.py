import pytest

from tests.readers.contingencies.support import VALLEY, read
from tests.readers.support import saved


@pytest.fixture
def listed(tmp_path):
    """Read a list that is given as text."""

    def run(text, name="list.con", grid=VALLEY, sub=None, **options):
        if sub is not None:
            saved(tmp_path, "list.sub", sub)
        return read(saved(tmp_path, name, text), grid, **options)

    return run
