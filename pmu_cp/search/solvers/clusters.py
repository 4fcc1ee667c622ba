"""Nested groups of a graph's nodes, each tied to the rest as loosely as is quickly found."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from pmu_cp.search.solvers.matrix import Integers


class Clusters:
    def __init__(self, ties: "sparse.coo_array[np.float64]", poll: Callable[[], None]) -> None:
        """`ties` is square, and holds each tie once."""
        poll()
        self.of: Integers = np.arange(ties.shape[0])
        """Each node's cluster. They are numbered from 0."""
        self._ties = sparse.coo_array(ties + ties.T)
        self._limit = 1
        self._poll = poll

    def grow(self, limit: int) -> None:
        """Merge clusters, up to `limit` nodes each."""
        while self._limit < limit:
            self._limit = min(limit, 2 * self._limit + 1)
            self._merge()
        for _ in range(3):
            self._merge()

    def _merge(self) -> None:
        """Each cluster joins the one that it is most tied to for its size, the firmest first."""
        self._poll()
        sizes, ties = np.bincount(self.of), self._ties
        fits = sizes[ties.row] + sizes[ties.col] <= self._limit
        one, other = ties.row[fits], ties.col[fits]
        merit = ties.data[fits] / np.sqrt(sizes[one] * sizes[other])
        order = np.argsort(-merit, kind="stable")
        best = order[np.sort(np.unique(one[order], return_index=True)[1])]
        self._poll()
        host, size = list(range(len(sizes))), sizes.tolist()
        merged = [False] * len(host)
        for guest, wanted in zip(one[best].tolist(), other[best].tolist()):
            if not merged[guest] and size[guest] + size[host[wanted]] <= self._limit:
                host[guest] = host[wanted]
                size[host[guest]] += size[guest]
                merged[guest] = merged[wanted] = True
        names, renamed = np.unique(host, return_inverse=True)
        self.of = renamed[self.of]
        row, column = renamed[ties.row], renamed[ties.col]
        apart = row != column
        joined = (ties.data[apart], (row[apart], column[apart]))
        self._ties = sparse.csr_array(joined, shape=(len(names), len(names))).tocoo()
