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


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_copy_serves_every_page(browser, tmp_path, monkeypatch, way):
    if way == "git":
        if not (ROOT / ".git").exists():
            pytest.skip("this copy is not a git checkout")
        source = f"git+{ROOT.as_uri()}"
    else:
        subprocess.run(
            [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT], check=True
        )
        source = next(tmp_path.glob("*.whl"))
    # The dependencies come from this environment, in which LifeTest itself is not installed.
    install = ["pip", "install", "--no-deps", "--no-build-isolation", "--target", tmp_path / "site", source]
    subprocess.run([sys.executable, "-m", *install], check=True)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    command = next((tmp_path / "site").glob("*/lifetest.exe" if os.name == "nt" else "bin/lifetest"))
    (tmp_path / "fans.csv").write_bytes(EXAMPLES["fans"].content())
    printed = subprocess.run([command, "fit", "fans.csv", "--json"], cwd=tmp_path, capture_output=True, check=True)
    assert json.loads(printed.stdout)["params"]["shape"] == pytest.approx(1.058446, rel=1e-6)
    subprocess.run([command, "report", "fans.csv", "-o", "fans.html"], cwd=tmp_path, check=True)
    assert "3,137" in (tmp_path / "fans.html").read_text(encoding="utf-8")
    subprocess.run([command, "report", "fans.csv", "-o", "fans.pptx"], cwd=tmp_path, check=True)
    assert (tmp_path / "fans.pptx").read_bytes()[:2] == b"PK"
    subprocess.run([sys.executable, "-c", DRAW_EVERY_PAGE], cwd=tmp_path, check=True)
    with serving([command], tmp_path) as address:
        page = Dashboard(browser, address, "/fit", charts=False).shows("0.00626")
        assert not page.page.get_by_test_id("stSidebarNav").count()  # so the packaged configuration is in force
        page.context.close()
