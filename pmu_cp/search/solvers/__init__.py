"""Solvers for 0/1 models. They know rows and costs, and nothing of grids."""
