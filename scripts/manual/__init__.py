"""The manual's site, and its reference pages, which are written from the code."""
