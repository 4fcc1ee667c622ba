"""Keep BLAS to one thread for many small factorisations."""

from contextlib import AbstractContextManager
from functools import cache
from sys import modules
from typing import Any, cast


def one_blas_thread() -> AbstractContextManager[object]:
    """Its threads wait for each other by spinning. With another process on one of their cores,
    that makes a small matrix take over ten times as long.
    """
    limiter = _controller("scipy.linalg" in modules).limit(limits=1, user_api="blas")
    return cast("AbstractContextManager[object]", limiter)


@cache
def _controller(has_scipy: bool) -> Any:
    """It finds only the libraries that are loaded, and scipy brings a BLAS of its own."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
