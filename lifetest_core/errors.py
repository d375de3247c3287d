"""The errors that LifeTest raises on purpose, and the argument checks that many modules share."""

import math
from collections.abc import Collection
from numbers import Real
from typing import TypeVar, cast

Choice = TypeVar("Choice", bound=str)


class LifeTestError(ValueError):
    """The base of every error that LifeTest raises on purpose.

    It is a `ValueError`. The message names the cause and the remedy.

    Attributes:
        code: The cause, for programs. The faults of a design are "confounded", "one_level", "empty_cell",
            "no_own_slope", "no_own_shape", "too_few_levels", "stress_or_shape", "switching_or_wear",
            "no_defective_share" and "unsupported". Where no more is known, it is "bad_argument", or in the
            subclasses "bad_data" and "no_estimate".

    Example:
        >>> import lifetest_core as lt
        >>> try:
        ...     lt.Requirement(life=-1)
        ... except lt.LifeTestError as error:
        ...     print(error.code, error)
        bad_argument The required life must be above 0, not -1.
    """

    code = "bad_argument"

    def __init__(self, *message: object, code: str | None = None) -> None:
        super().__init__(*message)
        if code is not None:
            self.code = code


class DataError(LifeTestError):
    """The data cannot be read, or cannot be true.

    It is a `LifeTestError`, whose `code` is "bad_data" where no more is known.

    Example:
        >>> import lifetest_core as lt
        >>> try:
        ...     lt.LifeData.from_times([-5, 10])
        ... except lt.DataError as error:
        ...     print(error.code)
        bad_data
    """

    code = "bad_data"


class NoEstimateError(LifeTestError):
    """The data are valid, but the estimate does not exist.

    It is a `LifeTestError`, whose `code` is "no_estimate" where no more is known.

    Example:
        >>> import lifetest_core as lt
        >>> try:
        ...     lt.fit(lt.LifeData.from_times([100, 100], failed=[0, 0]), "weibull")
        ... except lt.NoEstimateError:
        ...     print("Nothing failed.")
        Nothing failed.
    """

    code = "no_estimate"


class ReadingWarning(UserWarning):
    r"""A table was read, but another reading is possible.

    The message names the argument that settles it.

    Example:
        >>> import lifetest_core as lt
        >>> import warnings
        >>> with warnings.catch_warnings(record=True, action="always", category=lt.ReadingWarning) as caught:
        ...     data = lt.read_table("Hours between failures\n12\n7\n40")  # lives, or the repairs of one system?
        >>> caught[0].category.__name__
        'ReadingWarning'
    """


def check_number(name: str, value: object) -> float:
    """Return `value` as a finite float."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise LifeTestError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def check_positive(name: str, value: object) -> float:
    """Return `value` as a finite float above zero."""
    number = check_number(name, value)
    if number <= 0:
        raise LifeTestError(f"{name} must be above 0, not {number:g}.")
    return number


def check_share(name: str, value: object) -> float:
    """Return `value` as a float strictly between 0 and 1."""
    number = check_number(name, value)
    if not 0 < number < 1:
        raise LifeTestError(f"{name} must lie between 0 and 1 (write 10% as 0.10), not {number:g}.")
    return number


def check_count(name: str, value: object, least: int = 1) -> int:
    """Return `value` as a whole number of at least `least`."""
    number = check_number(name, value)
    if number != int(number) or number < least:
        raise LifeTestError(f"{name} must be a whole number of at least {least}, not {number:g}.")
    return int(number)


def check_choice(name: str, value: object, choices: Collection[Choice]) -> Choice:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise LifeTestError(f"{name} cannot be {value!r}. Choose one of: {', '.join(choices)}.")
    return cast(Choice, value)
