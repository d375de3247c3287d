"""Stage 3: what kind of table it is, and whether it holds lives at all.

`decide` looks at a `sample` for the signs of each `kind`. Its verdict comes before any question about a role or a row.
"""
