"""Random steps, checked against a plain list of units, then saved, reopened and all taken back."""

import random

import pytest
from pytest import approx

import lifetest_core as lt
from lifetest_core.study.steps import AddTable, Convert

HOURS_IN = {"h": 1, "days": 24, "min": 1 / 60}


def random_units(rng, size, prefix):
    return [
        {
            "serial": f"{prefix}-{i}",
            "hours": rng.randint(1, 1999),
            "status": rng.choice(["Failed", "Running"]),
            "supplier": ["Acme", "Borealis"][i % 2],
            "notes": rng.choice(["", "", "looked fine at the check"]),
        }
        for i in range(size)
    ]


def as_csv(units):
    return "serial,hours,status,supplier,notes\n" + "".join(",".join(map(str, u.values())) + "\n" for u in units)


class ByHand:
    """The same steps, done to a list."""

    def __init__(self, units):
        self.units, self.supplier, self.unit, self.treated = [dict(u) for u in units], None, "h", set()

    def step(self, rng, study):
        unit = rng.choice([u for u in self.units if u["serial"] not in self.treated])
        action = rng.choice(["edit", "edit", "exclude", "suspend", "filter", "convert", "add"])
        if action == "edit":
            values = rng.choice([{"hours": rng.randint(1, 1999)}, {"status": "Running"}, {"supplier": "Acme"}])
            unit.update(values)
            return study.edit(unit["serial"], values)
        if action == "suspend" and unit["status"] == "Failed":
            self.treated.add(unit["serial"])
            unit["status"] = "Running"
            return study.suspend(unit["serial"], reason="rig fault")
        if action in ("exclude", "suspend"):
            self.units.remove(unit)
            return study.exclude(unit["serial"], reason="dropped")
        if action == "filter":
            self.supplier = rng.choice([None, "Acme", "Borealis"])
            return study.where({"supplier": self.supplier} if self.supplier else {})
        if action == "convert":
            self.unit = rng.choice(list(HOURS_IN))
            return study.convert(self.unit)
        more = random_units(rng, 9, f"T{len(study.steps)}")
        self.units += more
        return study.add_table(as_csv(more))

    def check(self, data):
        units = [u for u in self.units if self.supplier in (None, u["supplier"])]
        assert data.origins.frame["serial"].tolist() == [u["serial"] for u in units]
        assert data.lower.tolist() == approx([u["hours"] / HOURS_IN[self.unit] for u in units], rel=1e-14)
        assert data.failed.tolist() == [u["status"] == "Failed" for u in units]
        assert data.factors["supplier"].tolist() == [u["supplier"] for u in units]


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "size"), [*((seed, 30) for seed in range(8)), (8, 5001), (9, 7000)])
def test_random_steps_are_saved_and_taken_back_to_the_first_table(seed, size):
    rng = random.Random(seed)
    units = random_units(rng, size, "SN")
    study = first = lt.Study.from_table(as_csv(units))
    by_hand = ByHand(units)
    for _ in range(12):
        study = by_hand.step(rng, study)
        by_hand.check(study.data)
    study = study.where({}).add_survivors(size + 50, file=first.name)
    again = lt.Study.from_json(study.to_json())
    assert (again, again.data.factors, again.data.n_excluded) == (study, study.data.factors, study.data.n_excluded)
    while again.steps:
        index = rng.randrange(len(again.steps))
        conversions = [step for step in again.steps if isinstance(step, Convert)]
        others = [step for i, step in enumerate(again.steps) if i != index and step not in conversions]
        gone, again = again.steps[index], again.without_step(index)
        # Only the steps on a table go with it.
        spared = [x for x in others if not isinstance(gone, AddTable) or getattr(x, "file", None) != gone.file]
        assert [step for step in again.steps if not isinstance(step, Convert)] == spared
    assert (again, again.record.first.content) == (first, as_csv(units).encode())
    ByHand(units).check(again.data)


def test_no_step_reads_a_large_table_again(monkeypatch):
    study = lt.Study.from_table(as_csv(random_units(random.Random(0), 6000, "SN")))
    read, rows_read = study.record.first.read_cells, []

    def counting(source, cells, options):
        rows_read.append(len(cells.rows))
        return read(cells, options)

    monkeypatch.setattr(type(study.record.first), "read_cells", counting)
    last = study.edit(5000, {"hours": 7}).exclude(9, reason="x").where({"supplier": "Acme"}).convert("days")
    assert last.add_survivors(4000).without_step(1).record.first is study.record.first
    assert len(rows_read) == 1
    assert rows_read[0] < 300
