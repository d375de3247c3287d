"""The `lifetest` command."""

import sys
from pathlib import Path

from streamlit.web import cli


def dashboard() -> Path:
    """Return the home page's script: inside the package when installed, and beside it in a checkout."""
    here = Path(__file__).parent
    return next(path for path in (here / "dashboard" / "app.py", here.parent / "app.py") if path.exists())


def main() -> None:
    """Serve the dashboard, passing any flags on to Streamlit."""
    cli.main(["run", str(dashboard()), *sys.argv[1:]], prog_name="lifetest")
