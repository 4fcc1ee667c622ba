"""Our own heuristics, on which the steps of the exact search rest too."""
