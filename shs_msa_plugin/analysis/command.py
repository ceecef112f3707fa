"""Options as the user would type them: to advise a command, and never to advise one again."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ..fitting.fit import Fit
from ..models.terms import TERMS, terms_in
from ..options.command_line import command_line, flags_of
from .options import FitOptions
from .verdict import Notice

_IMPLIED = ("--model", "sticky"), ("--model", "sphere")
_GIVEN_ONCE = "--model", "--q-min", "--dq", "--slit-length"
_ADVISED = re.compile(r"(--(?:fit|dq|slit-length|add|each|q-min|model)) ([\w.%-]*[\w%])")
RUN = "Run: "


def _arguments(options: FitOptions) -> Iterator[tuple[str, ...]]:
    yield "--model", str(options.fitted_model.alias)
    yield from (flag for flag in flags_of(options) if flag[0] != "--model")


def command_for(fit: Fit, options: FitOptions, files: Sequence[str]) -> str:
    """That which gives this fit of another model, with all of the options that still apply."""
    gone = options.fitted_model.parameters.keys() - fit.model.known.keys()
    kept: dict[str, Any] = {
        option: {name: v for name, v in getattr(options, option).items() if name not in gone}
        for option in ("start", "fix", "free", "each")
    }
    terms = (name for name, term in TERMS.items() if term in terms_in(fit.parameters.names))
    kept |= dict(add=tuple(dict.fromkeys([*options.add, *terms])), model=fit.model.name)
    kept |= dict(share=tuple(name for name in options.share if name not in gone), compare=False)
    return command_of(replace(options, **kept, sizes=None, radii=None, smoothing=None), files)


def command_of(options: FitOptions, files: Sequence[str], *more: str) -> str:
    given = [words for words in _arguments(options) if words not in _IMPLIED]
    if more[:1] and more[0] in _GIVEN_ONCE:
        given = [words for words in given if words[0] != more[0]]
    return command_line(files, [*given, more] if more else given)


def without_repeats(text: str, options: FitOptions) -> str:
    """Without the sentences that advise an option which was given."""
    given = [" ".join(words).partition("=")[0] for words in _arguments(options)]
    given += (flag for flag, *_ in _arguments(options) if flag in ("--q-unit", "--columns"))
    advises = re.compile(rf"(?<!\S)({'|'.join(map(re.escape, given))})(?!\w|\.\d)")
    return " ".join(
        part for part in re.split(r"(?<=\.) (?=[A-Z-])", text) if not advises.search(part)
    )


def with_command(notice: Notice, options: FitOptions, files: Sequence[str] | None) -> Notice:
    """Advice ends with the whole command that follows it, unless the data came from memory."""
    is_advice = notice.code.startswith("try_") or notice.code in ("low_q", "beam_stop")
    if not (files and is_advice and (flag := _ADVISED.search(notice.text))):
        return notice
    return notice._replace(text=f"{notice.text} {RUN}{command_of(options, files, *flag.groups())}")
