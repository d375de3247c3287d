"""Reading a table step by step, with its questions, for code that can ask them."""

from lifetest_core.data.factors import UNWATCHED
from lifetest_core.data.life_data import OWN_COLUMNS
from lifetest_core.data.schemes import Scheme
from lifetest_core.study.study import MAX_STUDY_MB
from lifetest_core.tables.files.encodings import CODE_PAGES
from lifetest_core.tables.files.sources import as_text
from lifetest_core.tables.files.workbooks import is_workbook
from lifetest_core.tables.options import Options
from lifetest_core.tables.problems import MAX_BYTES, BadRowsError, Grid, QuestionError
from lifetest_core.tables.reading import Progress, Reading, inspect_pairs, inspect_rows, inspect_table
from lifetest_core.tables.roles.choices import IGNORE
from lifetest_core.tables.rows.table import MAX_EDITABLE

__all__ = [
    "CODE_PAGES",
    "IGNORE",
    "MAX_BYTES",
    "MAX_EDITABLE",
    "MAX_STUDY_MB",
    "OWN_COLUMNS",
    "UNWATCHED",
    "BadRowsError",
    "Grid",
    "Options",
    "Progress",
    "QuestionError",
    "Reading",
    "Scheme",
    "as_text",
    "inspect_pairs",
    "inspect_rows",
    "inspect_table",
    "is_workbook",
]
