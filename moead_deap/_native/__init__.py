"""The bridge to numba. Nothing here knows about MOEA/D."""
