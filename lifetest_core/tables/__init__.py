"""From a user's table to data, in five stages: `files`, `outline`, `kinds`, `roles` and `rows`.

`opened` runs them in turn, `reading` accounts for the result, and `reader` is the public way in.
`cells` holds what every stage knows about a cell.
"""
