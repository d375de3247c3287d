"""Stage 5: each layout's cells as rows of lives, and what becomes of the other columns."""
