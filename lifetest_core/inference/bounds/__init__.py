"""Stage 2: how far the data let a quantity move. `intervals` picks the method, and `search` finds each end."""
