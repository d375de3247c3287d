"""From the maximum to answers.

`estimation.fit` makes a `Fit`, whose methods (`fits`, `predictions`) take each question through the same stages:
`quantities`, `bounds`, `checks` and `caveats`.
"""
