"""Stage 4: the role of each column, and so the layout."""
