"""Settings as widgets. The study is the one home of each value; a widget only shows and changes it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import streamlit as st

from lifetest_core import LifeTestError
from lifetest_ui.analysis.settings import LARGEST, TINY, Control, Setting, Slider, Upload
from lifetest_ui.markup import markdown
from lifetest_ui.shell import session, state

_MOST_MB = 5


def _store(setting: Setting, key: str) -> None:
    a = session.analysis()
    value = state.widget(key).get()
    label = setting.label.replace("{unit}", a.unit)
    try:
        if value is None and not setting.optional:
            return
        if setting.kind == "number" and not setting.accepts(a, value):
            least = "above 0" if setting.low == TINY else f"at least {setting.low:g}"
            most = f" and at most {setting.high:g}" if setting.high < LARGEST else ""
            raise LifeTestError(f"It must be {least}{most}, not {value:g}.")
        session.update(setting.write(a, value) if setting.write else {setting.key: value})
    except LifeTestError as error:
        state.REFUSAL.set(f"“{label}” was not changed. {error}")


def _bound(setting: Setting, key: str, value: Any) -> dict[str, Any]:
    # On another page, or in other work, a widget of the same key could bring a stale value with it.
    key = f"{state.PAGE.get()} {state.WORK.get()} {key}"
    if setting.optional or not state.widget(key).is_set or state.widget(key).get() != value:
        state.widget(key).set(value)
    label = markdown(setting.label.replace("{unit}", session.analysis().unit))
    return {"label": label, "key": key, "on_change": _store, "args": (setting, key), "help": setting.help}


def ask(setting: Setting, *, place: str = "", **more: Any) -> Any:
    """Draw a setting, and return its value. `place` tells apart two widgets of one setting on a page."""
    a = session.analysis()
    value = setting(a)
    kind = setting.kind
    options = setting.choices(a) if setting.options is not None else {}
    key = f"{setting.key}{place}"
    if callable(setting.options):
        # A widget whose options are renamed must be a new one, or the browser keeps the old label.
        key += f" {hash(tuple(options.values()))}"
    shown = float(value) if kind == "number" and value is not None else value
    common = _bound(setting, key, shown) | more
    initial: dict[str, Any] = {"value": None} if setting.optional else {"value": shown}
    if kind == "number":
        common.setdefault("placeholder", "not given")
        step = 10.0 ** (math.floor(math.log10(abs(value))) - 1) if value else 1.0
        st.number_input(format="%.10g", step=step, **initial, **common)
    elif kind == "integer":
        st.number_input(min_value=int(setting.low), max_value=int(setting.high), step=1, **initial, **common)
    elif kind == "choice":
        st.selectbox(options=list(options), index=list(options).index(value), format_func=options.__getitem__, **common)
    elif kind == "radio":
        st.radio(
            options=list(options),
            index=list(options).index(value),
            format_func=lambda x: markdown(options[x]),
            horizontal=sum(map(len, options.values())) < 40,
            **common,
        )
    elif kind == "several":
        st.multiselect(
            options=list(options), default=value, format_func=options.__getitem__, placeholder="None", **common
        )
    elif kind == "toggle":
        st.toggle(value=value, **common)
    elif kind == "area":
        st.text_area(value=value, **common)
    else:
        st.text_input(value=value, **common)
    return value


def row(*settings: Setting) -> None:
    """Draw settings side by side."""
    if not settings:
        return
    columns = st.columns(len(settings), vertical_alignment="bottom")
    for column, setting in zip(columns, settings, strict=True):
        with column:
            ask(setting)


def _slider(slider: Slider) -> None:
    setting = slider.setting
    top = slider.top
    bottom = slider.bottom
    value = float(ask(setting))
    step = 10.0 ** math.floor(math.log10((top - bottom) / 40))
    st.slider(
        value=value,
        min_value=min(math.ceil(bottom / step) * step, value),
        max_value=max(top, value),
        step=step,
        format="%.4g",
        label_visibility="collapsed",
        **_bound(setting, f"{setting.key} slider", value),
    )


def _take(upload: Upload) -> None:
    if file := state.widget(upload.key).get():
        try:
            session.update(upload.write(session.analysis(), file.getvalue()))
        except LifeTestError as error:
            state.REFUSAL.set(f"“{file.name}” was not taken. {error}")


def draw(controls: Iterable[Control]) -> None:
    """Draw controls one under another."""
    for control in controls:
        if isinstance(control, Setting):
            ask(control)
        elif isinstance(control, Slider):
            _slider(control)
        elif isinstance(control, Upload):
            st.file_uploader(control.label, key=control.key, on_change=_take, args=(control,), max_upload_size=_MOST_MB)
        else:
            row(*control)
