"""A study keeps each table whole, and every step taken on it. Its data are what replaying the steps gives.

`source` is a table, `steps` are the things that can be done to it, and `record` holds both and replays them, with
`editing`, `matching` and `leaving_out` for three of the stages. `study` adds the model, and `saved` the file.
"""
