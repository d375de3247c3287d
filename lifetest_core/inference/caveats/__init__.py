"""Stage 4: what a reader must know before relying on the answer."""
