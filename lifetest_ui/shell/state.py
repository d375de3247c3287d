"""Everything that one browser session remembers between runs. No other file touches Streamlit's session state."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import streamlit as st

from lifetest_ui.shell.history import UndoHistory

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

    from lifetest_core import Study
    from lifetest_core.study.source import Source
    from lifetest_ui.answers.answer import Answer
    from lifetest_ui.shell.browser_store import BrowserStore
    from lifetest_ui.shell.intake.arrivals import Arrival
    from lifetest_ui.shell.intake.editor import GridContents, Start
    from lifetest_ui.shell.intake.leave_out import Picked

T = TypeVar("T")


@dataclass(frozen=True)
class Key(Generic[T]):
    """One entry of the session, and what it holds before anything is put there."""

    name: str
    first: Callable[[], T]

    def of(self, part: str) -> Key[T]:
        """Return the entry for one of several parts, such as a table's slot."""
        return replace(self, name=f"{self.name} {part}")

    @property
    def is_set(self) -> bool:
        """Whether the entry has been set or read."""
        return self.name in st.session_state

    def get(self) -> T:
        """Return the value."""
        if not self.is_set:
            self.set(self.first())
        return st.session_state[self.name]

    def set(self, value: T) -> None:
        """Change the value."""
        st.session_state[self.name] = value

    def forget(self) -> None:
        """Go back to holding nothing."""
        st.session_state.pop(self.name, None)

    def take(self) -> T:
        """Return the value, and forget it."""
        return st.session_state.pop(self.name) if self.is_set else self.first()


def _nothing() -> None:
    return None


def widget(key: str) -> Key[Any]:
    """Return the entry in which Streamlit keeps a widget's value."""
    return Key(key, _nothing)


# The work
STUDY: Key[Study | None] = Key("study", _nothing)
SAVED: Key[Study | None] = Key("saved", _nothing)
"""The study as it was last saved, opened or loaded from an example."""
WORK: Key[str] = Key("work", str)
"""Names the piece of work. A new table, an example, a link or an opened study starts another, and the browser then
keeps both."""
HISTORY: Key[UndoHistory] = Key("history", UndoHistory)
MEMORY: Key[dict[Hashable, Any]] = Key("memory", dict)
BROWSER_STORE: Key[BrowserStore | None] = Key("browser_store", _nothing)
REPORT: Key[tuple[Study, str] | None] = Key("report", _nothing)
"""The last report, after the study that it was built from."""

# Tables on their way in. Those with a slot take `.of(slot)`.
QUEUED: Key[tuple[Sequence[Source], str | None] | None] = Key("queued", _nothing)
"""Tables that are still to be read, with the time unit that was typed for them."""
WAITING: Key[Arrival | None] = Key("waiting", _nothing)
UNDONE_WAITING: Key[tuple[str, Arrival] | None] = Key("undone waiting", _nothing)
"""What was waiting when Undo took it away, after its slot."""
TYPED: Key[dict[tuple[str, ...], GridContents]] = Key("typed", dict)
UPLOADS: Key[int] = Key("uploads", int)
GRID_STARTS: Key[dict[str, Start]] = Key("grid starts", dict)

# Questions and messages that wait for the user
REFUSAL: Key[str] = Key("refusal", str)
NOTICE: Key[str] = Key("notice", str)
NEW_UNIT: Key[str] = Key("new unit", str)
"""The time unit that was typed, until the user says whether to convert."""
PICKED: Key[Picked | None] = Key("picked", _nothing)
"""The units that wait for a reason to be left out."""
CLICKS: Key[int] = Key("clicks", int)
"""How often a unit was clicked on a plot. Each click gets a new plot, on which the same point can be clicked again."""
FRAGMENT: Key[str] = Key("fragment", str)
"""The link that the browser found after the "#" of its address."""
LINK: Key[tuple[str, str | dict[str, str]] | None] = Key("link", _nothing)
"""The page and the fragment or query that the session was started with, until it is opened or declined."""
LINK_READ: Key[bool] = Key("link read", bool)
LINK_ASKS: Key[bool] = Key("link asks", bool)
"""Whether there was work to lose when the link came."""

# The present run
PAGE: Key[str] = Key("page", str)
SUBJECT: Key[str] = Key("subject", str)
"""What downloads are named after, where that is not the study."""
KEYS_IN_USE: Key[dict[str, int]] = Key("keys in use", dict)
HEADLINE: Key[Answer | None] = Key("headline", _nothing)
"""The page's answer, for the slides of its charts."""
PROGRESS_AREA: Key[tuple[DeltaGenerator, DeltaGenerator, float] | None] = Key("progress area", _nothing)
"""The places of the progress bar and of the button that stops it, and when the run began."""
CAN_STOP: Key[bool] = Key("can stop", bool)
STOPPED: Key[tuple[str, Study | None] | None] = Key("stopped", _nothing)
"""The page and the study whose work the user stopped."""
TABS: Key[tuple[int, str] | None] = Key("tabs", _nothing)
"""How often a row of tabs was made anew, and the tab that it then opened at."""
