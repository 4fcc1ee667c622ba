"""The rows behind `max_error`, found as placements break them. It shares no code with the checker.

The variance of bus i is the largest u(i)^2 / energy(u) over the vectors u that keep to zero
injection, where energy(u) is |u|^2 plus the sum of (h.u / sigma)^2 over the measurements h. So a
vector with u(i) = 1 and an energy under 1 / limit^2 shows that bus i fails, for every placement
that measures no more. A fort is the case in which the measurements give it no energy at all.
"""
