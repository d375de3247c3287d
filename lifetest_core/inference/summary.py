"""What a notebook shows for a fit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING

from lifetest_core.caveats import Caveat
from lifetest_core.inference.results import Estimate, method_name
from lifetest_core.text import counted, number

if TYPE_CHECKING:
    from lifetest_core.inference.fits import Fit


def _listed(caveats: Iterable[Caveat]) -> str:
    items = "".join(f"<li>{caveat.severity.capitalize()}: {escape(caveat.text)}</li>" for caveat in caveats)
    return f"<ul>{items}</ul>" if items else ""


def summary_of(title: str, estimates: Mapping[str, Estimate], caveats: Iterable[Caveat]) -> str:
    """Return some estimates with their bounds, and the caveats."""
    cells = ((escape(name), *map(number, (x.value, x.lower, x.upper))) for name, x in estimates.items())
    rows = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in cells)
    head = "<tr><th></th><th>Estimate</th><th>95%, from</th><th>to</th></tr>"
    return f"<p><b>{escape(title)}</b></p><table>{head}{rows}</table>{_listed(caveats)}"


def summary_html(fit: Fit) -> str:
    """Return the model, the parameters with their standard errors, B10 with its bounds, and the caveats."""
    model = [f"{fit.model.law.label} fit", *([f"by {', '.join(fit.by.factors) or fit.by.kind}"] if fit.by else [])]
    model += [fit.schedule.describe()] if fit.schedule else []
    title = f"{', '.join(model)}: {counted(fit.data.n_units, 'unit')}, {counted(fit.data.n_failures, 'failure')}"
    if fit.data.n_excluded:
        title += f"; {counted(fit.data.n_excluded, 'more unit')} excluded"
    errors = {name: "fixed" if name in fit.fixed else number(error) for name, error in fit.stderr.items()}
    rows = "".join(
        f"<tr><td>{escape(name)}</td><td>{number(value)}</td><td>{errors[name]}</td></tr>"
        for name, value in fit.params.items()
    )
    lines = [f"Log-likelihood {fit.loglik:,.4f}."]
    if fit.model.has_one_life:
        b10 = fit.quantile(0.1)
        bounds = f"95%: {number(b10.lower)} to {number(b10.upper)}, {method_name(b10.method)}"
        lines = [f"B10 is {number(b10.value)} ({bounds}).", *b10.doubts, *lines]
    return (
        f"<p><b>{escape(title)}</b></p>"
        f"<table><tr><th>Parameter</th><th>Estimate</th><th>Standard error</th></tr>{rows}</table>"
        f"<p>{escape(' '.join(lines))}</p>{_listed(fit.caveats)}"
    )
