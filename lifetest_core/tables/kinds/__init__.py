"""Stage 3: what kind of table it is, and whether it holds lives at all."""
