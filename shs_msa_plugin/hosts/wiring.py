"""What joins a definition to sasmodels. Every single file ends with a copy of this.

So it imports nothing of ours, and runs on Python 3.8.
"""

from __future__ import annotations

import re
import types
from typing import Any

from sasmodels import modelinfo

# Our names share a scope with those of the user's translation, so they all start with shs_.
_CALL = (
    "\nshs_once = 0; (void)shs_once; shs_Sample shs_own; shs_prepare(&shs_own, {})"
    "\nshs_sample = &shs_own"
)
_ALIASES = "\ntypedef Sample shs_Sample;\n#define shs_prepare prepare\n"


class PreparedInfo(modelinfo.ModelInfo):
    """Its own translation follows any that core.reparameterize gives it."""

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "translation":
            # The expression itself, since after radius = 2*radius the name is still the caller's.
            given = dict(re.findall(r"(?m)^\s*(\w+)\s*=(.*?)(?:#|//|$)", value))
            value += _CALL.format(", ".join(given.get(name, name) for name in self.prepared))
        super().__setattr__(name, value)


def info_of(definition: dict[str, Any]) -> Any:
    module = types.ModuleType(definition["name"])
    vars(module).update({"__file__": f"{definition['name']}.py", **definition})
    return modelinfo.make_model_info(module)


def wired_info(definition: dict[str, Any]) -> Any:
    """Have the C run prepare() once a call, and then Iq() for each q.

    sasmodels pastes a reparameterisation's text above its loop over q, which is the one place
    where a struct can outlive a q. The SLDs go to Iq, since magnetism changes them with q.
    """
    info = info_of(definition)
    constants = re.findall(r"#define (\w+) ", info.c_code)  # a user's parameter may have that name
    info.c_code += _ALIASES + "".join(f"#undef {name}\n" for name in constants)
    slds = [row for row in definition["parameters"] if row[4] == "sld"]
    info.base = modelinfo.make_parameter_table([["shs_sample", "", 0, [0, 1], "", ""], *slds])
    info.prepared = [row[0] for row in definition["parameters"] if row not in slds]
    info.__class__ = PreparedInfo
    info.translation = ""
    return info
