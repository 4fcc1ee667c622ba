"""Hand a plan to other programs: a state estimator, or pandas."""
