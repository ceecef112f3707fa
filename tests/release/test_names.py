import re

import shs_msa_plugin
from shs_msa_plugin import FitResult, Fluid, reference
from tests.curves import ROOT

# the others also show the flags of benchmarks, or what is gone
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
PAGES = [page for page in PAGES if page.stem not in ("validation", "performance", "changelog")]


def test_the_flags_in_the_manual_exist(command):
    commands = ["example", "fit", "state", "install", "uninstall", "doctor", "bundle"]
    helps = " ".join(command(*name, "--help")[1] for name in [(), *zip(commands)])
    text = " ".join(page.read_text("utf-8") for page in PAGES)
    shown = set(re.findall(r"`(--[a-z-]+)", text))
    assert len(shown) > 20 and shown - set(re.findall(r"--[a-z-]+", helps)) == set()


def test_the_python_names_in_the_manual_exist():
    text = (ROOT / "docs/scripting.md").read_text("utf-8")
    cells = " ".join(re.findall(r"(?m)^\| (`.*?) \|", text))
    members = set(re.findall(r"`(?:FitResult\.)?(\w+)", cells))
    fluid = Fluid.from_distribution(radius=50, polydispersity=0.1, volfraction=0.1, adhesion=0.1)
    known = {*dir(fluid), *dir(FitResult), "print"}
    assert len(members) > 20 and members - known == set()
    for package in (shs_msa_plugin, reference):
        assert all(getattr(package, name) for name in package.__all__)
