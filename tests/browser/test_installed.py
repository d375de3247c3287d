"""The wheel and the git URL each serve every page from outside the checkout."""

import json
import os
import subprocess
import sys

import pytest
from driver import ROOT, Dashboard, serving

from lifetest_core.examples import EXAMPLES

DRAW_EVERY_PAGE = """
import lifetest_core as lt
from lifetest_ui import launcher, plots
from lifetest_ui.shell.frame import PAGES
from streamlit.testing.v1 import AppTest

assert "site" in launcher.dashboard().parts
plots.probability(lt.fit(lt.example("fans"), "weibull"))
app = AppTest.from_file(launcher.dashboard(), default_timeout=300)
for page in [*PAGES, "report"]:
    app.switch_page("app.py" if page == "data" else f"pages/{page}.py").run()
    assert app.title and not app.exception, page
next(button for button in app.button if button.label == "Build the report").click().run()
assert "Conclusion" in app.session_state["report"][1]
"""


def installed(source, site):
    """Install into a folder, and return the packages' files. The dependencies come from this environment."""
    install = ["pip", "install", "--no-deps", "--no-build-isolation", "--no-compile", "--target", site, source]
    subprocess.run([sys.executable, "-m", *install], check=True)
    files = [file for name in ("lifetest_core", "lifetest_ui") for file in (site / name).rglob("*") if file.is_file()]
    return {file.relative_to(site): file.read_bytes() for file in files}


def test_the_wheel_and_the_git_url_each_serve_every_page(browser, tmp_path, monkeypatch):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT], check=True)
    from_wheel = installed(next(tmp_path.glob("*.whl")), tmp_path / "wheel" / "site")
    check_the_copy(browser, tmp_path / "wheel", monkeypatch)
    if not (ROOT / ".git").exists():
        pytest.skip("the wheel works, and this copy is not a git checkout")
    from_git = installed(f"git+{ROOT.as_uri()}", tmp_path / "git" / "site")
    if from_git != from_wheel:  # they are the same files unless some work is not committed
        check_the_copy(browser, tmp_path / "git", monkeypatch)


def check_the_copy(browser, folder, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(folder / "site"))
    command = next((folder / "site").glob("*/lifetest.exe" if os.name == "nt" else "bin/lifetest"))
    (folder / "fans.csv").write_bytes(EXAMPLES["fans"].content())
    printed = subprocess.run([command, "fit", "fans.csv", "--json"], cwd=folder, capture_output=True, check=True)
    assert json.loads(printed.stdout)["params"]["shape"] == pytest.approx(1.058446, rel=1e-6)
    subprocess.run([command, "report", "fans.csv", "-o", "fans.html"], cwd=folder, check=True)
    assert "3,137" in (folder / "fans.html").read_text(encoding="utf-8")
    subprocess.run([command, "report", "fans.csv", "-o", "fans.pptx"], cwd=folder, check=True)
    assert (folder / "fans.pptx").read_bytes()[:2] == b"PK"
    subprocess.run([sys.executable, "-c", DRAW_EVERY_PAGE], cwd=folder, check=True)
    with serving([command], folder) as address:
        page = Dashboard(browser, address, "/fit", charts=False).shows("0.00626")
        assert not page.page.get_by_test_id("stSidebarNav").count()  # so the packaged configuration is in force
        page.context.close()
