"""What joins a definition to sasmodels. Every single file ends with a copy of this.

So it imports nothing of ours, and runs on Python 3.8.
"""

from __future__ import annotations

import types
from typing import Any

from sasmodels import modelinfo


class PreparedInfo(modelinfo.ModelInfo):
    """Its own translation follows any that core.reparameterize gives it."""

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, f"{value}\n{self.prepare}" if name == "translation" else value)


def wired_info(definition: dict[str, Any]) -> Any:
    """Have the C run prepare() once a call, and then Iq() for each q.

    sasmodels pastes a reparameterisation's text above its loop over q, which is the one place
    where a struct can outlive a q. The SLDs go to Iq, since magnetism changes them with q.
    """
    module = types.ModuleType(definition["__name__"])
    vars(module).update(definition)
    info = modelinfo.make_model_info(module)
    slds = [row for row in definition["parameters"] if row[4] == "sld"]
    others = ", ".join(row[0] for row in definition["parameters"] if row not in slds)
    info.base = modelinfo.make_parameter_table([["prepared", "", 0, [0, 1], "", ""], *slds])
    info.prepare = f"once = 0; (void)once; Sample one; prepare(&one, {others})\nprepared = &one"
    info.__class__ = PreparedInfo
    info.translation = ""
    return info
