"""`LifeData`: the rows that every table becomes."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest_core.data import histories
from lifetest_core.data.columns import as_column, as_status, has_one_value, refuse_rows, units_in
from lifetest_core.data.factors import BLANK, Factors, blank_of, is_failure_mode, level_text, levels_of, rows_at
from lifetest_core.data.origins import NO_ROW, Origins
from lifetest_core.data.schemes import Censoring, Scheme, scheme_named
from lifetest_core.errors import DataError, LifeTestError, check_count
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.text import counted, csv_text, listed, number

MAX_COUNT = 1e15
"""A float holds every whole number up to this exactly."""
MAX_AGE = 1e100
"""Far above any real age, and low enough that its square and its cube are finite."""
OWN_COLUMNS = ("lower", "upper", "count", "entry", "batch", "scheme")
"""The headers that `to_csv` writes. Every other column in such a table is a factor."""


@dataclass(frozen=True, eq=False)
class LifeData:
    """The ages at which units failed or were last seen running.

    Each row is (lower, upper, count, entry), in ages since its units went on test. Equal ends are a failure at that
    age, `upper = inf` is a unit still running, and otherwise the unit failed in (lower, upper]. Build one with
    `from_times`, `from_intervals` or `read_table`. It never changes: its methods return copies.

    `==` compares the lives alone, with their batches and their scheme. The order of the rows, the factors and the
    notes play no part.

    Attributes:
        lower, upper: The two ends of each row.
        counts: The units in each row, as weights. A count of 0 records an inspection that found nothing.
        entry: The age from which each row was watched.
        batch: Each row's batch in a staggered test, or None.
        n_units, n_failures: The number of units, and of those that failed.
        n_excluded: The number of units that a study excluded. They are not among `n_units`.
        scheme: The censoring scheme, as stated or else as the rows show it. `with_scheme` lists the schemes.
        factors: The other columns, as a mapping from each header to a value for each row.
        notes: What the reader decided, as sentences.
        selection: The filters that were applied, in words.
        origins, excluded: For a study's own use: each row's place in its table, and the rows that were excluded.
        kind, amounts: For a study's own use: "lives", "repairs" or "wear", and each row's cost or reading.

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([54, 187, 500], failed=[1, 1, 0], counts=[1, 1, 8])
        >>> data.upper.tolist(), data.n_units
        ([54.0, 187.0, inf], 10)
    """

    lower: Array
    upper: Array
    counts: Array
    entry: Array
    batch: Array | None = None
    stated_scheme: Scheme | None = field(default=None, repr=False)
    factors: Factors = field(default_factory=Factors)
    notes: tuple[str, ...] = ()
    selection: tuple[str, ...] = ()
    origins: Origins | None = None
    excluded: LifeData | None = None
    kind: str = histories.LIVES
    amounts: Array | None = None

    def __post_init__(self) -> None:
        for column in (self.lower, self.upper, self.counts, self.entry, self.batch):
            if column is not None:
                column.flags.writeable = False
        if self.stated_scheme and (fault := self.censoring.fault(self.stated_scheme)):
            raise DataError(
                f"These rows cannot come from the {self.stated_scheme} scheme: {fault}. Correct the rows, or use the "
                f"scheme that they show ({self.censoring.recognise()})."
            )

    @classmethod
    def from_times(
        cls,
        times: ArrayLike,
        failed: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        batch: ArrayLike | None = None,
        scheme: str | None = None,
        factors: Mapping[str, ArrayLike] | None = None,
    ) -> LifeData:
        """Return life data from exact ages.

        Args:
            times: Each row's age at failure, or the age at which it was last seen running.
            failed: 1 or True for a failure, and 0 or False for a unit still running. By default every row failed.
            counts: The whole number of units in each row, by default 1.
            entry: The age from which each row was watched, by default 0.
            batch: A label for each row's batch, in a staggered test.
            scheme: The censoring scheme, as for `with_scheme`. By default it is recognised from the rows.
            factors: Other columns by name, each with a number or a label for each row.

        Returns:
            The `LifeData`.

        Raises:
            DataError: If a value is not valid, there are no units, or the rows contradict the scheme.

        Example:
            >>> import lifetest_core as lt
            >>> data = lt.LifeData.from_times([54, 187, 500], failed=[1, 1, 0], counts=[1, 1, 8])
            >>> data.n_units, data.n_failures, str(data.scheme)
            (10, 2, 'type I')
        """
        ages = as_column("times", times)
        if failed is None:
            return cls._checked("time", ages, ages, counts, entry, batch, scheme, factors)
        has_failed = as_status(failed, len(ages))
        with np.errstate(all="ignore"):  # dividing by 0 marks a survivor, without a branch for each row
            upper = ages / has_failed
        if not ages.all():  # an age of 0 has given NaN
            upper = np.where(has_failed, ages, np.inf)
        data = cls._checked("time", ages, upper, counts, entry, batch, scheme, factors)
        vars(data)["has_intervals"] = False  # known already, and it would take three passes over the rows
        return data

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        batch: ArrayLike | None = None,
        scheme: str | None = None,
        factors: Mapping[str, ArrayLike] | None = None,
    ) -> LifeData:
        """Return life data from the ages between which units failed.

        A row failed in (lower, upper]. Equal ends are an exact failure, and `lower = 0` is left-censored.

        Args:
            lower: The last age at which each row was known to work.
            upper: The age by which it had failed, or `inf` if it is still running.
            counts, entry, batch, scheme, factors: As for `from_times`.

        Returns:
            The `LifeData`.

        Raises:
            DataError: If a value is not valid, there are no units, or the rows contradict the scheme.

        Example:
            >>> import lifetest_core as lt
            >>> data = lt.LifeData.from_intervals([0, 10, 20], [10, 20, float("inf")], counts=[2, 3, 15])
            >>> data.n_units, data.n_failures, str(data.scheme)
            (20, 5, 'inspection')
        """
        start = as_column("lower", lower)
        end = as_column("upper", upper, len(start))
        refuse_rows(
            [
                (end < start, "upper", end, "is below lower"),
                (np.isnan(end), "upper", end, "is missing; write inf for a unit still running"),
                ((end > MAX_AGE) & (end < np.inf), "upper", end, "is too large; write inf for a unit still running"),
            ]
        )
        return cls._checked("lower", start, end, counts, entry, batch, scheme, factors)

    @classmethod
    def _checked(
        cls,
        name: str,
        lower: Array,
        upper: Array,
        counts: ArrayLike | None,
        entry: ArrayLike | None,
        batch: ArrayLike | None,
        scheme: str | None,
        factors: Mapping[str, ArrayLike] | None,
    ) -> LifeData:
        size = len(lower)
        weights = np.broadcast_to(1.0, size) if counts is None else as_column("counts", counts, size)
        watched = np.broadcast_to(0.0, size) if entry is None else as_column("entry", entry, size)
        checks = []
        if not (lower.min(initial=0.0) >= 0 and lower.max(initial=0.0) <= MAX_AGE):
            is_age = (lower >= 0) & (lower <= MAX_AGE)
            checks.append((~is_age, name, lower, "is not an age: it must be finite, and 0 or more"))
        if counts is not None:
            whole = (weights >= 0) & (weights <= MAX_COUNT) & (weights == np.floor(weights))
            checks.append((~whole, "count", weights, f"is not a whole number from 0 to {MAX_COUNT:g}"))
        if entry is not None:
            # "Found failed at the first inspection" cannot start before the unit was watched.
            lower = np.where((lower == 0) & (upper > watched) & (upper < np.inf) & (watched > 0), watched, lower)
            checks.append((~((watched >= 0) & (watched <= lower)), "entry", watched, f"is not between 0 and {name}"))
        refuse_rows(checks)
        if not (size if counts is None else weights.any()):
            raise DataError("There are no units in the data. Give at least one row with a count above 0.")
        labels = None if batch is None else np.asarray(batch).astype(str)
        if labels is not None and labels.shape != (size,):
            raise DataError(f"batch must hold {counted(size, 'label')}, one for each row.")
        stated = None if scheme is None else scheme_named(scheme)
        return cls(lower, upper, weights, watched, labels, stated, Factors.checked(factors, size))

    @lazy
    def censoring(self) -> Censoring:
        """The facts that tell the schemes apart."""
        return Censoring(self.lower, self.upper, self.counts, self.entry, self.batch)

    @lazy
    def scheme(self) -> Scheme:
        """The censoring scheme: as stated, or else as the rows show it."""
        return self.stated_scheme or self.censoring.recognise()

    @lazy
    def n_units(self) -> int:
        """The number of units."""
        return int(self.counts.sum())

    @lazy
    def failed(self) -> Array:
        """Which rows are failures."""
        failed = self.upper < np.inf
        failed.flags.writeable = False
        return failed

    @lazy
    def n_failures(self) -> int:
        """The number of units that failed."""
        return int(units_in(self.counts, self.failed))

    @property
    def n_excluded(self) -> int:
        """The number of units that were left out on purpose. They are not among `n_units`."""
        return self.excluded.n_units if self.excluded else 0

    @lazy
    def has_late_entry(self) -> bool:
        """Whether any unit was first watched after age 0."""
        return bool(self.entry[0] if has_one_value(self.entry) else self.entry.any())

    @lazy
    def has_intervals(self) -> bool:
        """Whether any failure is known only to an interval."""
        spans = (self.lower < self.upper) & self.failed
        return bool(spans.any() and (self.counts[spans.argmax()] or self.counts[spans].any()))

    @lazy
    def last_ages(self) -> Array:
        """The age at which each row was last looked at."""
        return np.where(self.failed, self.upper, self.lower)

    @lazy
    def oldest(self) -> float:
        """The greatest age observed."""
        return float(self.last_ages[self.counts > 0].max())

    @lazy
    def units(self) -> tuple[Array, list[str]]:
        """Where a unit has several rows: each row's unit, counted from 0, and the units' names."""
        return histories.units_of(self)

    def with_scheme(self, scheme: str | None) -> LifeData:
        """Return the same rows under a stated censoring scheme.

        The scheme does not change the estimates. It decides which bounds are exact, the expected information, and how
        the test is simulated.

        Args:
            scheme: "complete", "type I", "type II", "progressive", "staggered", "inspection" or "field". With None it
                is recognised from the rows.

        Returns:
            A changed copy.

        Raises:
            DataError: If there is no such scheme, or the rows contradict it.

        Example:
            >>> import lifetest_core as lt
            >>> data = lt.LifeData.from_times([54, 187, 187], failed=[1, 1, 0])
            >>> str(data.scheme), str(data.with_scheme("type I").scheme)
            ('type II', 'type I')
        """
        stated = None if scheme is None else scheme_named(scheme)
        return replace(self, stated_scheme=stated)

    def preferring(self, scheme: str | None) -> LifeData:
        """Return the same rows under a scheme, or as they are if there is none or they contradict it."""
        with contextlib.suppress(DataError):
            return self.with_scheme(scheme) if scheme else self
        return self

    @lazy
    def mode_factors(self) -> tuple[str, ...]:
        """The factors that say how a unit failed."""
        if self.kind == histories.WEAR:
            return ()
        modes = (name for name, values in self.factors.items() if is_failure_mode(name, values, self.failed))
        kinds = (name for name in self.factors if self.kind == histories.REPAIRS and histories.names_a_kind(name))
        return tuple(dict.fromkeys([*modes, *kinds]))

    def check_lives(self) -> None:
        """Raise if these rows are of repairs or of wear, which no method for lives may take."""
        if self.kind != histories.LIVES:
            raise LifeTestError(f"These rows are of {self.kind}, not lives. Use {histories.FITTED_BY[self.kind]}.")

    def levels(self, factor: str) -> list[str]:
        """Return the levels of a factor, as text.

        Numbers come in rising order, and labels in the order of the rows. The levels of a failure mode come from the
        failures alone.

        Args:
            factor: The factor's header, in any letter case.

        Returns:
            A list of the levels, with "(blank)" for rows that have no value.

        Raises:
            DataError: If the data have no such factor.

        Example:
            >>> import lifetest_core as lt
            >>> lt.LifeData.from_times([3, 5, 9], factors={"celsius": [105, 85, 105]}).levels("celsius")
            ['85', '105']
        """
        name = self.factors.header(factor)
        rows = (self.counts > 0) & (self.failed if name in self.mode_factors else True)
        return levels_of(self.factors[name][rows])

    def take(self, rows: Array) -> LifeData:
        """Return the rows that a mask or positions pick. A stated scheme stays unless those rows contradict it."""
        if not self.counts[rows].any():
            raise DataError("No unit is left after this filter. Choose other levels, or fewer factors.")
        taken = replace(
            self,
            lower=self.lower[rows],
            upper=self.upper[rows],
            counts=self.counts[rows],
            entry=self.entry[rows],
            batch=None if self.batch is None else self.batch[rows],
            stated_scheme=None,
            factors=self.factors.take(rows),
            origins=self.origins and self.origins.take(rows),
            amounts=None if self.amounts is None else self.amounts[rows],
        )
        return taken.preferring(self.stated_scheme)

    def where(self, levels: Mapping[str, object]) -> LifeData:
        """Return the rows at chosen levels of some factors.

        Picking a failure mode keeps every row. A unit that failed in another way is suspended at the last age at which
        it was known to work.

        Args:
            levels: The level, or a list of levels, to keep of each factor, such as `{"supplier": "A"}`.

        Returns:
            A filtered copy, whose `selection` names the filter.

        Raises:
            DataError: If a factor or a level is not in the data, or no unit is left.

        Example:
            >>> import lifetest_core as lt
            >>> factors = {"supplier": ["A", "B", "A"], "mode": ["seal", "seal", "rust"]}
            >>> data = lt.LifeData.from_times([3, 5, 9], factors=factors)
            >>> data.where({"supplier": "A"}).n_units, data.where({"mode": "rust"}).describe()
            (2, '3 units: 1 failed, 2 still running or removed; ages 3 to 9')
        """
        if not isinstance(levels, Mapping):
            raise DataError('A filter maps each factor to its level, such as {"supplier": "A"}.')
        kept = np.ones(len(self.counts), bool)
        counts_as_failed = self.failed
        words = []
        for factor, wanted in levels.items():
            name = self.factors.header(factor)
            several = list(wanted) if isinstance(wanted, list | tuple | set | np.ndarray) else [wanted]
            rows = np.zeros_like(kept)
            for level in several:
                rows |= rows_at(name, self.factors[name], level)
            words.append(f"{name} = {listed((level_text(level) or BLANK for level in several), 'or')}")
            if name in self.mode_factors:
                counts_as_failed = counts_as_failed & rows
                if self.kind == histories.LIVES:
                    words[-1] += ", with the other failures as suspensions"
            else:
                kept &= rows
        data = self if counts_as_failed is self.failed else self.suspending(self.failed & ~counts_as_failed)
        return replace(data.take(kept), selection=(*self.selection, *words))

    def suspending(self, rows: Array) -> LifeData:
        """Return the data with some failures suspended at the last age at which they were known to work."""
        factors = dict(self.factors)
        for name in self.mode_factors:
            factors[name] = np.where(rows, blank_of(factors[name]), factors[name])
        upper = np.where(rows, np.inf, self.upper)
        return replace(self, upper=upper, stated_scheme=None, factors=Factors(factors))

    def with_survivors(self, n_units: int, stopped_at: float | None = None) -> LifeData:
        """Return the data with the unlisted survivors added.

        The survivors make one more row. They get a factor's level only if all the other rows share it.

        Args:
            n_units: The number of units on test, with those already in the data.
            stopped_at: The age that the survivors reached, by default the last age recorded.

        Returns:
            Data of `n_units` units.

        Raises:
            DataError: If the data hold more units than that or a later age, have batches, or are not lives.

        Example:
            >>> import lifetest_core as lt
            >>> lt.LifeData.from_times([54, 187]).with_survivors(10, stopped_at=500).describe()
            '10 units: 2 failed, 8 still running or removed; ages 54 to 500'
        """
        if self.kind != histories.LIVES:
            raise DataError(
                f"Survivors can be added only to lives, and these rows are of {self.kind}. Add rows instead."
            )
        extra = check_count("The number of units on test", n_units) - self.n_units
        end = self.oldest if stopped_at is None else stopped_at
        if extra < 0:
            raise DataError(f"The table holds {counted(self.n_units, 'unit')}, more than the {n_units:,} stated.")
        if not end >= self.oldest:
            raise DataError(
                f"The table has a unit at age {number(self.oldest, 6)}, after the end of the test at "
                f"{number(end, 6)}. Correct the row or the end of the test."
            )
        if extra and self.batch is not None:
            raise DataError("With batches, each has its own survivors. Add them to the table as rows.")
        if not extra:
            return self
        factors = {}
        for name, values in self.factors.items():  # the survivors' level is known only if all units share one
            is_shared = name not in self.mode_factors and len(pd.unique(values)) == 1
            factors[name] = np.append(values, values[0] if is_shared else blank_of(values))
        data = LifeData.from_intervals(
            np.append(self.lower, end),
            np.append(self.upper, np.inf),
            np.append(self.counts, extra),
            np.append(self.entry, 0.0),
            scheme=self.stated_scheme,
        )
        origins = self.origins and Origins.joined([self.origins, Origins.of([NO_ROW], file=self.origins[0].file)])
        return replace(
            data,
            factors=Factors(factors),
            notes=self.notes,
            selection=self.selection,
            origins=origins,
            excluded=self.excluded,
        )

    def describe(self, unit: str = "") -> str:
        """Return one sentence on what the data hold.

        Args:
            unit: The unit of time to write after the ages.

        Returns:
            The numbers of units, failures and survivors, and the range of their ages.

        Example:
            >>> import lifetest_core as lt
            >>> lt.LifeData.from_times([54, 187, 500], failed=[1, 1, 0]).describe("h")
            '3 units: 2 failed, 1 still running or removed; ages 54 to 500 h'
        """
        if self.kind != histories.LIVES:
            return histories.describe(self, unit)
        youngest = number(self.last_ages[self.counts > 0].min(), 6)
        oldest = number(self.oldest, 6)
        ages = f"age {oldest}" if youngest == oldest else f"ages {youngest} to {oldest}"
        return (
            f"{counted(self.n_units, 'unit')}: {self.n_failures:,} failed, {self.n_units - self.n_failures:,} still "
            f"running or removed; {ages} {unit}"
        ).strip()

    def to_frame(self) -> pd.DataFrame:
        """Return the rows as a table, with their factors.

        Returns:
            A DataFrame of lower, upper and count, then entry and batch if the data have them, and then each factor.

        Example:
            >>> import lifetest_core as lt
            >>> lt.LifeData.from_times([54, 500], failed=[1, 0], counts=[1, 8]).to_frame()
               lower  upper  count
            0   54.0   54.0      1
            1  500.0    inf      8
        """
        frame = self._lives()
        for name, values in self.factors.items():
            if not (name == "batch" and self.batch is not None):
                frame[f"{name} (factor)" if name in OWN_COLUMNS else name] = values
        return frame

    def _lives(self) -> pd.DataFrame:
        frame = pd.DataFrame({"lower": self.lower, "upper": self.upper, "count": self.counts.astype(np.int64)})
        if self.entry.any():
            frame["entry"] = self.entry
        if self.batch is not None:
            frame["batch"] = self.batch
        if self.kind != histories.LIVES:
            frame["unit"] = histories.names_by_row(self)
            frame["amount"] = np.nan if self.amounts is None else self.amounts
        return frame

    def to_csv(self) -> str:
        """Return the rows and their scheme as CSV text.

        Returns:
            The columns of `to_frame`, and one for the scheme. `read_table` reads them back to the same data.

        Example:
            >>> import lifetest_core as lt
            >>> data = lt.LifeData.from_times([54, 500], failed=[1, 0], counts=[1, 8])
            >>> data.to_csv().splitlines()[0], lt.read_table(data.to_csv()) == data
            ('lower,upper,count,scheme', True)
        """
        return csv_text(self.to_frame().assign(scheme=str(self.scheme)))

    def merged(self, factors: Sequence[str] = ()) -> pd.DataFrame:
        """Return the rows sorted, with equal rows merged and empty ones left out. Only these `factors` play a part."""
        frame = self._lives().assign(**{f"factor {i}": self.factors[name] for i, name in enumerate(factors)})
        keys = [name for name in frame.columns if name != "count"]
        return frame[frame["count"] > 0].groupby(keys, as_index=False, dropna=False).sum()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LifeData):
            return NotImplemented
        return self is other or (self.scheme == other.scheme and self.merged().equals(other.merged()))

    def __hash__(self) -> int:
        return hash((self.n_units, self.n_failures, self.oldest))

    def __repr__(self) -> str:
        return f"<LifeData, {self.scheme}: {self.describe()}>"
