"""Numbers and tables as text."""

import pandas as pd

from lifetest_core.text import csv_text


def test_downloads_hold_no_live_formula():
    assert (
        csv_text(pd.DataFrame({"=h": ["=1+1", "@x", "-x", "ok"], "n": [-1.5, 0, 1, 1 / 3]}))
        == "'=h,n\n'=1+1,-1.5\n'@x,0.0\n'-x,1.0\nok,0.3333333333333333\n"
    )
