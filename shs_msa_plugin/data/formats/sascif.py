"""sasCIF, as SASBDB and ScÅtter write it. A loop names its columns, so nothing is guessed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...common.numbers import parse_number
from ..table import DataSets, Table, specified
from ..units import length

_TOKEN = re.compile(r"""(?ms)^;.*?^;|#[^\n]*|'[^\n]*?'(?!\S)|"[^\n]*?"(?!\S)|\S+""")
_COLUMNS = {"q": "momentum_transfer", "I": "intensity", "dI": "intensity_su_counting"}
# Each category of points, the one that has its unit, and the item that links the two. A fit
# repeats the measurement without its errors, so it serves only where there is no scan.
_CATEGORIES = (
    ("_sas_scan_intensity", "_sas_scan", "scan_id"),
    ("_sas_model_fitting", "_sas_model_fitting_details", "id"),
)

Items = dict[str, list[str]]
"""The values of each name in one data block."""


def _blocks(text: str) -> Iterator[Items]:
    items: Items = {}
    names, count, is_loop = list[str](), 0, False
    for token in (t for t in _TOKEN.findall(text) if t[0] != "#"):
        word = token.lower()
        if word.startswith("data_"):
            yield items
            items, names = {}, []
        elif word == "loop_":
            names, count, is_loop = [], 0, True
        elif word.startswith("_"):
            is_loop = is_loop and not count
            names, count, items[word] = [*names, word] if is_loop else [word], 0, []
        elif names:
            items[names[count % len(names)]].append(token.strip("'\""))
            count += 1
    yield items


def _unit(items: Items, owner: str, key: str) -> str:
    units = items.get(f"{owner}.unit") or ["."]
    unit = dict(zip(items.get(f"{owner}.id", ()), units, strict=False)).get(key, units[0])
    return "" if unit in ".?" else f" (1/{unit})" if length(unit) else f" ({unit})"


def _table(items: Items, category: str, rows: list[int], unit: str) -> Table:
    named = {
        name.partition(".")[2]: v for name, v in items.items() if name.startswith(f"{category}.")
    }
    if len(set(map(len, named.values()))) > 1:
        raise ValueError(f"it is not valid sasCIF: its loop {category} breaks off within a row")
    numbers = {  # a bracket holds an uncertainty
        name: np.array([parse_number(values[n].partition("(")[0]) for n in rows])
        for name, values in named.items()
    }
    columns = {
        role: (name + unit * (role == "q"), numbers[name])
        for role, name in _COLUMNS.items()
        if name in numbers
    }
    notes = ["Its resolution_width is unused, since it may be a FWHM. Give a sigma with --dq."]
    has_width = np.nan_to_num(numbers.get("resolution_width", 0)).any()
    return specified("sasCIF", columns, notes=notes if has_width else [])


def data_sets(text: str) -> DataSets:
    blocks, found = list(_blocks(text)), DataSets()
    for category, owner, link in _CATEGORIES:
        for items in blocks:
            q, intensity = (items.get(f"{category}.{_COLUMNS[role]}") for role in ("q", "I"))
            rows: dict[str, list[int]] = {}
            # a fit's id is sometimes its row number, and then tells no curves apart
            keys = items.get(f"{category}.{link}") or [""] * len(q or ())
            for n, key in enumerate(keys if q and intensity else ()):
                rows.setdefault(key, []).append(n)
            rows = {"": list(range(len(keys)))} if 1 < len(rows) == len(keys) else rows
            found += (
                partial(_table, items, category, rows[k], _unit(items, owner, k)) for k in rows
            )
        if found:
            return found
    raise ValueError("it is sasCIF, but holds no loop of q and intensities")
