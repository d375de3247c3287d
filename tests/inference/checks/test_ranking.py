"""The ranking of the distributions."""

from pytest import approx

import lifetest_core as lt

DAY = lt.Cycle(16, 8)


def test_the_ranking_has_a_row_for_every_law_and_for_no_difference():
    ranking = lt.compare_laws(lt.example("tubes"), schedule=DAY)
    rows = {c.label: c for c in ranking.candidates}
    assert ranking.candidates[0].label == "Exponential"
    assert rows["Exponential"].aicc == approx(2 * 2451.605825 + 4 + 12 / 997)
    assert "no wear-out" in rows["Normal"].reason
    assert any("no difference" in label and c.fit for label, c in rows.items())
    assert "cannot tell" in lt.compare_laws(lt.example("fans")).describe("h")
