"""The `lifetest` command."""

import sys
from pathlib import Path


def dashboard() -> Path:
    """Return the home page's script: inside the package when installed, and beside it in a checkout."""
    here = Path(__file__).parent
    return next(path for path in (here / "dashboard" / "app.py", here.parent / "app.py") if path.exists())


def main() -> None:
    """Run `fit` or `report`, or else serve the dashboard and pass any flags on to Streamlit."""
    if sys.argv[1:2] in (["fit"], ["report"]):
        from lifetest_ui.commands.run import run  # each way imports only what it needs

        sys.exit(run(sys.argv[1:]))

    from streamlit.web import cli

    if "--help" in sys.argv:
        print("lifetest fit TABLE prints the answer, and lifetest report writes the report; each takes --help.")
        print("Without them, lifetest serves the dashboard, with these flags of Streamlit's.\n")
    cli.main(["run", str(dashboard()), *sys.argv[1:]], prog_name="lifetest")


if __name__ == "__main__":
    main()
