"""The steps of the portfolio. Each offers placements or proves bounds."""
