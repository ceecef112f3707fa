"""sasmodels expressions that name our models, with nothing installed."""

from __future__ import annotations

import re
from difflib import get_close_matches
from pathlib import Path

from sasmodels import core, generate, mixture, modelinfo, product
from sasmodels.kernel import KernelModel

from .catalogue import INSTALLED, installable, is_named
from .shapes import ShapeModel
from .sources import ONLY_FOR_FITS, defined_info


def load_model(expression: str, dtype: str | None = None, platform: str = "ocl") -> KernelModel:
    """Like `sasmodels.core.load_model`, and it also knows the models of this package.

    Those are shs_msa_SHAPE, charged_msa_SHAPE and charged_shs_msa_SHAPE for any stock shape too.
    `expression` may join models and paths of plugin files with `+`, `*` and `@`.
    """
    return core.build_model(load_model_info(expression), dtype=dtype, platform=platform)


def load_model_info(expression: str) -> modelinfo.ModelInfo:
    """Like `sasmodels.core.load_model_info`, for the expressions of `load_model`."""
    return _compose(_tokens(str(expression)))


def _tokens(expression: str) -> list[str]:
    """Models and operators in turn. An operator inside an existing path is part of the path."""
    pieces = re.split(r"([+*@])", expression)
    tokens: list[str] = []
    while pieces:
        length = next((n for n in range(len(pieces), 1, -2) if _is_plugin(pieces[:n])), 1)
        tokens += ["".join(pieces[:length]).strip(), *pieces[length : length + 1]]
        pieces = pieces[length + 1 :]
    if "" in tokens:
        raise ValueError(f"a model name is missing in {expression!r}")
    return tokens


def _is_plugin(pieces: list[str]) -> bool:
    path = "".join(pieces).strip()
    return path.endswith(".py") and Path(path).expanduser().is_file()


def _compose(tokens: list[str]) -> modelinfo.ModelInfo:
    """Split as sasmodels does: `+` binds loosest, and `@` tightest."""
    for operator in "+*@":
        cuts = [-1, *(n for n, token in enumerate(tokens) if token == operator), len(tokens)]
        if len(cuts) == 2:
            continue
        parts = [_compose(tokens[a + 1 : b]) for a, b in zip(cuts, cuts[1:], strict=False)]
        if operator != "@":
            return mixture.make_mixture_info(parts, operation=operator)
        if len(parts) > 2:
            raise ValueError(f"{''.join(tokens)!r} has more than one structure factor")
        return product.make_product_info(*parts)
    return _single(tokens[0])


def _single(name: str) -> modelinfo.ModelInfo:
    if name.endswith(".py"):
        return modelinfo.make_model_info(generate.load_kernel_module(name))
    if is_named(name) and isinstance(model := installable(name), ShapeModel):
        return model.info()
    if name in (*INSTALLED, *ONLY_FOR_FITS):
        return defined_info(name)
    try:
        return core.load_model_info(name)
    except ModuleNotFoundError as error:
        if not (error.name or "").startswith("sasmodels.models."):
            raise
        nearest = get_close_matches(name, [*INSTALLED, *core.list_models()], n=1)
        hint = f"; did you mean {nearest[0]}?" if nearest else ""
        raise ValueError(f"there is no model {name!r}{hint}") from None
