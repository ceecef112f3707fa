import inspect
import json
import shlex
import shutil

import pytest

from shs_msa_plugin import fit
from shs_msa_plugin.api.arguments import checked_arguments
from shs_msa_plugin.api.run import prepared
from shs_msa_plugin.cli import build_parser
from shs_msa_plugin.cli.fit import given_in
from shs_msa_plugin.options.command_line import command_line, flags_of
from shs_msa_plugin.options.table import ROWS
from tests.curves import DATA


def test_fit_shows_every_option_with_its_default():
    shown = inspect.signature(fit).parameters
    assert list(shown) == ["files", *ROWS]
    assert [shown[name].default for name in ("fix", "add", "dream", "dq")] == [{}, (), False, None]


def test_an_unknown_keyword_is_refused_with_the_nearest():
    with pytest.raises(TypeError, match="no option 'qmin'; did you mean q_min"):
        fit("a.dat", qmin=0.1)


@pytest.mark.parametrize(
    "keywords",
    [
        dict(model="charged", shape="vesicle", fix={"charge": 20}, start={"radius": 1 / 3}),
        dict(model="sphere", sizes="free", radii=(20, 200), smoothing=0.5, add="upturn"),
        dict(free={"radius": (None, 90), "sld": None}, plain=True, dream=True, dq="5%"),
        dict(q_min=1e-3, q_max=0.2, mask=[(0.01, 0.02), (0.1, 0.11)], q_unit="1/nm", dataset=2),
        dict(columns="-,q,I", wavelength=1.54, slit_length=0.1, compare=True, model="sphere"),
        dict(together=True, share="scale", each={"T": [-5, 20], "radius": None}),
        dict(
            each={"columns": ["q,I", "-,q,I"], "name": ['it\'s "a"', "b c"], "q_min": [None, 0.1]}
        ),
    ],
)
def test_a_printed_command_gives_the_same_files_and_options(keywords):
    files = ["-a.dat", "my b's.dat"]
    paths = build_parser().parse_args(["fit", "--", *files]).files
    options, _ = prepared(checked_arguments(keywords), paths)
    args = build_parser().parse_args(shlex.split(command_line(files, flags_of(options)))[1:])
    again, _ = prepared(given_in(args), args.files)
    assert args.files == paths and again.parameters().values == pytest.approx(
        options.parameters().values
    )
    assert list(flags_of(again)) == list(flags_of(options))
    numbers = {"fix", "start"}  # which the command hands on as text
    assert all(
        getattr(again, name) == getattr(options, name)
        for name in options.as_json().keys() - numbers
    )


def test_a_printed_command_runs_for_a_file_named_like_a_flag(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DATA / "fit_results_0.5/sample.csv", "-a.dat")
    asked = "./-a.dat", "--model=sphere", "--plain", "--fix=sld=1", "--fix=radius=50", "--json"
    first = json.loads(command("fit", *asked)[1])
    line = first["warnings"][first["warning_codes"].index("try_best")].partition("Run: ")[2]
    assert line == "shs-msa fit ./-a.dat --fix sld=1 --fix radius=50"
    status, output, _ = command(*shlex.split(line)[1:], "--plain", "--json")
    assert status == 0 and json.loads(output)["file"] == first["file"]
