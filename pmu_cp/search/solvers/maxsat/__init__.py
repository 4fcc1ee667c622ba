"""Core-guided MaxSAT on CaDiCaL."""
