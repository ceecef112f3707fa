"""Options as the user would type them: to advise a command, and never to advise one again."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import Any

from ..data.selection import Selection
from ..fitting.fit import Fit
from ..models.terms import TERMS, terms_in
from .options import FitOptions
from .verdict import Notice

_IMPLIED = ("--model", "sticky"), ("--model", "sphere")
_GIVEN_ONCE = "--model", "--q-min", "--dq", "--slit-length"
_ADVISED = re.compile(r"(--(?:fit|dq|slit-length|add|each|q-min|model)) ([\w.%-]*[\w%])")
RUN = "Run: "
_SWITCHES = "together", "plain", "compare", "dream"


def _typed(value: Any) -> str:
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _arguments(options: FitOptions) -> Iterator[tuple[str, ...]]:
    yield from [("--shape", options.shape)] if options.shape else ()
    yield "--model", str(options.fitted_model.alias)
    yield from ((f"--{name}",) for name in _SWITCHES if getattr(options, name))
    for flag, values in (("--fix", options.fix), ("--set", options.start)):
        yield from ((flag, f"{name}={_typed(value)}") for name, value in values.items())
    for flag, lists, gap in (("--fit", options.free, ":"), ("--each", options.each, ",")):
        for name, own in lists.items():
            yield flag, f"{name}={gap.join(map(_typed, own))}" if own else name
    yield from (("--add", name) for name in options.add)
    yield from (("--share", name) for name in options.share)
    yield from (("--mask", ":".join(map(_typed, ends))) for ends in options.mask)
    for name in ("sizes", *(entry.name for entry in fields(Selection) if entry.name != "mask")):
        if (value := getattr(options, name)) is not None:
            yield f"--{name.replace('_', '-')}", _typed(value)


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
    words = ["shs-msa", "fit", *files, *(word for words in given for word in words), *more]
    if os.name != "nt":
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w.:=%/\\-]+", word) else f'"{word}"' for word in words)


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
