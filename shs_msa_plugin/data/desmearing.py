"""Whether a file says that its slit smearing has been taken out."""

from __future__ import annotations

import re

from .table import Table

_DESMEARED = r"(?:(?<![a-z])dsm(?![a-z])|de-?smeared)"
_DENIED = re.compile(
    rf"(?i)(?:\bnot|\bnon|\bun|\bnever)[\s_-]*(?:(?:yet|been)\s+)*{_DESMEARED}"
    rf"|{_DESMEARED}\W{{0,4}}(?:no|false|off|0)\b(?![.,]\d)"
)
_SMEARED = re.compile(r"(?i)(?<![a-z])smr(?![a-z])|(?<!de)(?<!de-)(?<!un)smeared")


def _says(text: str) -> bool | None:
    if _DENIED.search(text):
        return False
    return True if re.search(f"(?i){_DESMEARED}", text) else None


def is_desmeared(table: Table) -> bool:
    """The curve's own names decide before the header, which may be on another curve too."""
    roles = table.roles or {}
    own = " ".join([table.title, *(table.labels.get(roles[role], "") for role in ("q", "I"))])
    if (said := _says(own)) is not None or _SMEARED.search(own) or desmeared_beside(table):
        return bool(said)
    # a line of column names is no remark
    lines = (x for x in table.remarks if not _names_columns(x, table))
    return bool(_says("\n".join(lines)))


def _names_columns(line: str, table: Table) -> bool:
    return len(table.labels) > 1 and all(label in line for label in table.labels.values())


def desmeared_beside(table: Table) -> int | None:
    """The position of a desmeared intensity that is not the one in use."""
    roles = table.roles or {}
    others = (n for n, label in table.labels.items() if n not in roles.values() and _says(label))
    found = next((n for n in others if not re.search("(?i)q|err|sig", table.labels[n])), None)
    return None if _says(table.labels.get(roles["I"], "")) else found
