"""Reading a table step by step, with its questions, for code that can ask them."""

from lifetest_core.data.factors import UNWATCHED, level_text
from lifetest_core.data.joining import joined
from lifetest_core.data.life_data import OWN_COLUMNS
from lifetest_core.data.origins import NO_ROW, Place
from lifetest_core.data.profiles import own_column
from lifetest_core.data.schemes import Scheme
from lifetest_core.study.saved import MAX_STUDY_MB
from lifetest_core.tables.files.encodings import CODE_PAGES
from lifetest_core.tables.files.sources import as_text
from lifetest_core.tables.files.workbooks import is_workbook
from lifetest_core.tables.problems import MAX_BYTES, NO_SURVIVORS, BadRowsError, Grid, QuestionError
from lifetest_core.tables.reading import Progress, Reading
from lifetest_core.tables.roles.choices import IGNORE
from lifetest_core.tables.rows.table import MAX_EDITABLE

__all__ = [
    "CODE_PAGES",
    "IGNORE",
    "MAX_BYTES",
    "MAX_EDITABLE",
    "MAX_STUDY_MB",
    "NO_ROW",
    "NO_SURVIVORS",
    "OWN_COLUMNS",
    "UNWATCHED",
    "BadRowsError",
    "Grid",
    "Place",
    "Progress",
    "QuestionError",
    "Reading",
    "Scheme",
    "as_text",
    "is_workbook",
    "joined",
    "level_text",
    "own_column",
]
