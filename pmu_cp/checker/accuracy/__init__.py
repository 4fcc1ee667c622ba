"""How accurately a state estimator knows each voltage from a placement: see docs/accuracy.md.

The estimator is linear weighted least squares on series reactances. A bus's error is the standard
deviation of its estimate.
"""
