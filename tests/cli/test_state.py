import json

import pytest


def state(command, *values):
    status, output, _ = command("state", *values, "--json")
    assert status == 0
    return json.loads(output)


def test_one_size_by_formula(command):
    found = state(
        command, "volfraction=0.3", "adhesion=0.2", "polydispersity=0", "sld=2", "scale=3"
    )
    expected = {
        "tau": 1 / 2.4,
        "tau_py": 1.15 / (0.49 * 2.4) - 3 / 7 + 0.06,
        "b2_relative": 1 - 3 * 0.2,
        "b2_relative_py": 1 - 1 / (4 * (1.15 / (0.49 * 2.4) - 3 / 7 + 0.06)),
        "tau_py_percolation": (19 * 0.09 - 0.6 + 1) / (12 * 0.49),
        "tau_py_spinodal": 1.15 / 0.49 / (12 * 1.6 / 2.52) - 3 / 7 + 0.3 * 1.6 / 2.52,
        "boyle_temperature": 3,
        "generalized_boyle_temperature": 3,
        "spinodal_adhesion": 1.6 / (12 * 0.21),
        "spinodal_depth": 0.2 * 12 * 0.21 / 1.6,
    }
    assert {key: found[key] for key in expected} == pytest.approx(expected)
    assert found["regime"] == "weak attraction"


def test_the_model_follows_from_the_names(command):
    assert state(command, "radius_effective=9", "distribution=lognormal")["model"] == "shs_msa"
    coated = state(command, "radius=50", "thickness=1e7", "polydispersity=0.5", "size_exponent=0")
    assert coated["boyle_temperature"] == pytest.approx(3)  # so thick a shell evens out the sizes
    twins = state(command, "radius_2=50", "adhesion_1=0.3", "adhesion_2=0.3")
    single = state(command, "adhesion=0.3")
    assert twins["spinodal_depth"] == pytest.approx(single["spinodal_depth"])
    assert twins["tau_2"] == pytest.approx(1 / 3.6)


def test_the_percus_yevick_closure(command, tmp_path):
    found = state(command, "closure=percus_yevick", "adhesion_1=0.1", "adhesion_2=0.5")
    assert [found["tau_py_1"], found["tau_py_2"]] == pytest.approx([1 / 1.2, 1 / 6])
    assert command("state", "closure=percus_yevick", "--plot", tmp_path / "a.png")[0] == 0


@pytest.mark.parametrize("closure", [[], ["closure=msa"]])
@pytest.mark.parametrize("taus", [dict(tau_py=0.2), dict(tau_py_1=0.4, tau_py_2=0.15)])
def test_tau_py_gives_the_same_particles_under_either_closure(taus, closure, command):
    given = ["size_exponent=0", *(f"{name}={tau}" for name, tau in taus.items())]
    found = state(command, *given, *closure)
    adhesions = (f"{n.replace('tau_py', 'adhesion')}={1 / (12 * t)}" for n, t in taus.items())
    own = state(command, "size_exponent=0", "closure=percus_yevick", *adhesions)
    assert {name: found[name] for name in taus} == pytest.approx(taus)
    for key in ("b2_relative_py", "contact_number", "tau_py_percolation", "tau_py_spinodal"):
        assert found[key] == pytest.approx(own[key])
    assert (found["tau"] == found["tau_py"]) == (not closure)


@pytest.mark.parametrize(
    "given, where, is_warned",
    [
        ("tau_py=0.3", "not percolated", False),
        ("tau_py=0.114", "is percolated", False),
        ("tau_py=0.113", "is percolated", True),
        ("adhesion=2 volfraction=0.03", "not percolated", True),  # which has no tau_py
    ],
)
def test_where_a_state_lies(given, where, is_warned, command):
    own, closures = command("state", *given.split())[1].split("These depend on the approximation")
    assert where in own and "Boyle" in closures and "regime" not in own
    assert ("true critical tau" in closures) == is_warned


def test_charged_spheres(command):
    found = state(command, "charge=1e-9", "concentration_salt=0.01")
    assert found["debye_length"] == pytest.approx(30.4, rel=2e-3)  # 3.04 A/sqrt(M) in water
    assert "no phase map" in command("state", "charge=20", "--plot", "a.png")[2]


def test_infinities_are_null(command):
    found = state(command, "adhesion=0", "volfraction=0")
    assert found["tau"] is found["tau_py"] is found["spinodal_adhesion"] is None


@pytest.mark.parametrize("adhesion", [0, 1e-4, 0.5])
def test_text_and_plot(adhesion, command, tmp_path):
    picture = tmp_path / "map.png"
    status, output, _ = command("state", f"adhesion={adhesion}", "--plot", picture)
    assert status == 0 and "of the way to the spinodal" in output and "(default)" in output
    drawn = picture.read_bytes()
    assert drawn.startswith(b"\x89PNG")
    assert command("state", "--plot", picture)[0] == 1 and picture.read_bytes() == drawn


@pytest.mark.parametrize(
    "values, message",
    [
        (["adhesion=0.7", "volfraction=0.3", "polydispersity=0"], "[0, 0.634921)"),
        (["adhesoin=0.1"], "did you mean adhesion?"),
        (["salt=0.1"], "did you mean concentration_salt?"),
        (["tau_py=0.05"], "where tau_py is 0.092"),
        (["tau_py=-1"], "tau_py must be a number above 0"),
        (["tau_py_1=0.3", "closure=msa"], "needs tau_py_2"),
        (["volfraction=2"], "volfraction must be in [0, 0.74]"),
        (["volfraction=nan"], "volfraction must be a number"),
        (["volfraction_1=0.5", "volfraction_2=0.5"], "volfraction_1 + volfraction_2"),
        (["distribution=7"], "schulz, lognormal, gaussian"),
        (["adhesion"], "NAME=VALUE"),
        (["adhesion=0.1", "adhesion=0.2"], "given twice"),
        (["--plot", "map.doc"], "'doc' is not supported"),
    ],
)
def test_errors_take_one_line(values, message, command):
    status, output, errors = command("state", *values)
    assert status != 0 and output == "" and errors.count("\n") == 1 and message in errors
