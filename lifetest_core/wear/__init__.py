"""Readings that drift toward a limit, and the life that they imply (Meeker and Escobar, 1998, chapters 13 and 21)."""
