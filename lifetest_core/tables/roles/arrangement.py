"""Whether a table is read in groups or blocks side by side: as the user says, or as its headers repeat."""

from __future__ import annotations

from dataclasses import replace

from lifetest_core.errors import DataError
from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import AGE_ROLES, meaning
from lifetest_core.tables.cells.vocabulary import hint
from lifetest_core.tables.options import Options
from lifetest_core.tables.outline import side_by_side
from lifetest_core.tables.outline.header_row import Header
from lifetest_core.tables.outline.side_by_side import SideBySide, Stack
from lifetest_core.tables.problems import QuestionError, Reply, quoted
from lifetest_core.tables.roles.choices import IGNORE, Choices, as_tuple, position_of
from lifetest_core.text import listed

_ROLES_OF_A_ROW = {"status": "status", "code": "status", "censored": "status", "count": "count", "entry": "entry"}


def _named_ages(options: Options) -> list[str]:
    """Return the roles for ages or dates that the user has given to a column."""
    given = Choices.of(options).given
    return [role for role in (*AGE_ROLES, "start_date", "end_date") if given.get(role) is not None]


def _named_groups(header: Header, filled: list[int], options: Options) -> SideBySide:
    if roles := _named_ages(options):
        raise DataError(f"groups= names the columns of ages, so columns= cannot name “{roles[0]}” too. Drop one.")
    if options.blocks not in (None, 1):
        raise DataError("A table has a column for each group (groups=) or stands in blocks (blocks=). Drop one.")
    positions = []
    for name in as_tuple(options.groups):
        position = position_of(name, header.names)
        if position is None:
            known = listed(quoted(header.names[i]) for i in filled[:12])
            raise DataError(f"groups= names {quoted(name)}, but the columns are {known}. Name some of those.")
        positions.append(position)
    return side_by_side.group_columns(header, positions)


def _stated_blocks(header: Header, filled: list[int], options: Options) -> SideBySide:
    count = options.blocks
    if not isinstance(count, int) or count < 1:
        raise DataError("blocks= takes the number of blocks that stand side by side, such as 2.")
    plan = side_by_side.repeated_blocks(header, filled)
    if plan is None or len(plan.blocks) != count:
        plan = side_by_side.even_blocks(header, filled, count)
    if plan is None:
        raise DataError(
            f"The table's {len(filled)} columns do not make {count} blocks of one width. Give each block the same "
            "headers, or correct blocks=."
        )
    return plan


def find_arrangement(header: Header, filled: list[int], options: Options) -> SideBySide | None:
    """Return how the units stand side by side, or None where each row is read as it is."""
    if as_tuple(options.groups):
        return _named_groups(header, filled, options)
    plan = None
    if options.blocks not in (None, 1):
        plan = _stated_blocks(header, filled, options)
    elif options.blocks is None and not options.settled and not _named_ages(options):
        plan = side_by_side.repeated_blocks(header, filled)
    if labels := tuple(map(str, as_tuple(options.block_names))):
        if plan is None or len(labels) != len(plan.blocks):
            raise DataError("block_names= takes one name for each block. Give as many as blocks= says.")
        return replace(plan, labels=labels)
    return plan


def doubt_blocks(header: Header, filled: list[int], options: Options) -> QuestionError | None:
    """Return the doubt about a table in blocks, of which the user's roles name only the first."""
    plan = side_by_side.repeated_blocks(header, filled)
    if plan is None or options.blocks is not None:
        return None
    choices = Choices.of(options)
    named = [position_of(name, header.names) for name in choices.given.values() if name is not None]
    if not set(named) <= set(plan.blocks[0]):
        return None
    rest = [header.names[i] for block in plan.blocks[1:] for i in block]
    label, without_the_rest = choices.answer("Read only the first block", **{IGNORE: [*choices.ignored, *rest]})
    answers: list[Reply] = [
        ("It is one table, in blocks", {"blocks": len(plan.blocks)}),
        (label, {"blocks": 1} | without_the_rest),
    ]
    question = f"The header {quoted(plan.names[0])} comes {len(plan.blocks)} times. Does the table go on in blocks?"
    return QuestionError(question, "blocks", answers)


def options_for_groups(stack: Stack, options: Options) -> Options:
    """Return the options for a stack of groups. A column beside them all is used only as the user says."""
    choices = Choices.of(options)
    ages, *others = stack.header.names
    named = [*choices.given.values(), *choices.picked, *choices.ignored]
    if any(isinstance(name, int) for name in named):
        raise DataError("With groups=, name the other columns by their headers, not by their positions.")
    picked = [name for name in choices.picked if name not in stack.factors]
    used = {position_of(name, stack.header.names) for name in (*choices.given.values(), *picked) if name is not None}
    unused = [name for i, name in enumerate(others, 1) if i not in used]
    for name in unused:
        role = _ROLES_OF_A_ROW.get(meaning(name) or hint(name) or "")
        column = Column(name, stack.rows[stack.header.names.index(name)])
        if len(column.codes) > 1 and column.codes <= status.WORDS:
            role = "status"
        is_open = role not in choices.given and name not in choices.ignored and column.n_levels
        if role and is_open and not Column(name, column.cells[stack.block == 0]).numbers_the_rows:
            answers = [choices.answer(f"It is the {role} in every group", **{role: name}), choices.ignoring(name)]
            raise QuestionError(
                f"The column {quoted(name)} stands beside several groups. What is it?", "columns", answers
            )
    return replace(options, columns={**choices.given, "time": ages, IGNORE: unused}, factors=picked)
