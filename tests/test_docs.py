"""The docs' examples run, their tables match the models, and their links lead somewhere."""

import re
import subprocess
import sys

import pytest

from shs_msa_plugin import Fluid
from shs_msa_plugin.api.examples import write_examples
from shs_msa_plugin.cli import build_parser
from shs_msa_plugin.models.catalogue import MODELS
from shs_msa_plugin.reports.messages import MESSAGES
from tests.curves import ROOT
from tests.manual import FIRST_PAGES, blocks, commands, follow
from tests.validation import notebook

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
LATER_PAGES = [ROOT / f"docs/{name}.md" for name in ("series", "forces", "sizes", "results")]


@pytest.mark.parametrize("model", MODELS)
def test_the_parameter_reference(model):
    page = (ROOT / "docs/models.md").read_text("utf-8")
    entries = list(MODELS[model].parameters.values())[2:]
    assert f"| `{model}` | {', '.join(f'`{entry.name}`' for entry in entries)} |" in page
    rows = [line[2:].split(" | ") for line in page.splitlines() if line.startswith("| `")]
    for entry in entries:
        name = re.sub("_[12]$", "", entry.name)
        ((_, defaults, limits, _),) = (row for row in rows if f"`{name}`" in row[0])
        assert entry.format(entry.default) in [part.split()[0] for part in defaults.split(";")]
        own = ", ".join(entry.choices) or entry.interval.replace("inf", "∞")
        assert own in [part.partition(" with ")[0] for part in limits.split("; ")]


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
@pytest.mark.sweep
def test_the_python_examples_print_what_their_comments_say(page, tmp_path):
    program = "\n".join(blocks(page, "python"))
    (tmp_path / "example.py").write_text(program, "utf-8")
    done = subprocess.run(
        [sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == re.findall(r"(?m)^print\(.*\)  # (.*)$", program)


def test_every_warning_is_listed_once():
    cells = re.findall(r"(?m)^\| (`.*?) \|", (ROOT / "docs/warnings.md").read_text("utf-8"))
    assert sorted(re.findall(r"\w+", " ".join(cells))) == sorted(MESSAGES)


def test_the_commands_are_valid():
    typed = [command for page in PAGES for command in commands(page)]
    used = {build_parser().parse_args(command).command for command in typed}
    assert used == {"example", "fit", "state", "install", "uninstall", "doctor", "bundle"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.sweep
@pytest.mark.parametrize("page", FIRST_PAGES + LATER_PAGES, ids=lambda page: page.name)
def test_the_commands_work_as_typed_and_print_what_is_shown(page, tmp_path):
    if page in LATER_PAGES:
        write_examples(tmp_path / "example")
    follow(page, [sys.executable, "-m", "shs_msa_plugin"], tmp_path)


@pytest.mark.sweep
def test_the_notebook_finds_the_particles_that_it_made_up(tmp_path):
    cells = notebook.executed(tmp_path).cells
    report, table, figure, printed, pairs = (out for c in cells for out in c.get("outputs", ()))
    page = report.data["text/html"]
    low, high = map(float, re.search(r"(?s)tau_py.*?(\d\.\d+) to (\d\.\d+)", page).groups())
    assert "Stickiness: detected" in page and "<img" in page and 0.2 < low < 0.25 < high < 0.3
    assert table.data["text/html"].count("shs_msa_sphere") == 3
    assert "image/png" in figure.data and "image/png" in pairs.data
    truth = Fluid.from_distribution(radius=60, polydispersity=0.15, volfraction=0.3, tau_py=0.25)
    touching = float(re.search(r"touches ([\d.]+) others", printed.text)[1])
    assert touching == pytest.approx(truth.contact_number, abs=0.1)  # its last digit
    assert not list(tmp_path.iterdir())
