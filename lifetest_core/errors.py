"""The errors that LifeTest raises on purpose, and the argument checks that many modules share."""

import math
from collections.abc import Collection
from numbers import Real
from typing import TypeVar, cast

Choice = TypeVar("Choice", bound=str)


class LifeTestError(ValueError):
    """Base of all our errors. The message names the cause and the remedy, and `code` names the cause for programs."""

    code = "bad_argument"

    def __init__(self, *message: object, code: str | None = None) -> None:
        super().__init__(*message)
        if code is not None:
            self.code = code


class DataError(LifeTestError):
    """The data cannot be read, or cannot be true."""

    code = "bad_data"


class NoEstimateError(LifeTestError):
    """The data are valid, but the estimate that was asked for does not exist."""

    code = "no_estimate"


class ReadingWarning(UserWarning):
    """A table was read, but it could also be read in another way. The message names the argument that settles it."""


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
