"""The C itself: no warnings, nothing beyond a C89 maths library, and bounded work."""

import ctypes
import re
import subprocess

import numpy as np
import pytest
from sasmodels import generate

from shs_msa_plugin import load_model_info
from shs_msa_plugin.hosts.catalogue import models_of
from shs_msa_plugin.hosts.sources import c_code, kernel_folder
from shs_msa_plugin.models.catalogue import MODELS
from shs_msa_plugin.models.model import definition_of
from tests.curves import KERNELS
from tests.kernel.box import corners, random_corner, reduced_q
from tests.sweeps import first_quick

C89_MATHS = {"atan", "cos", "exp", "log", "sin", "sqrt"}
ADDED_BY_COMPILERS = {"sincos", "memset", "memcpy", "bzero", "sincos_stret", "stack_chk_fail"}


def compile_c(source, folder, *flags):
    (folder / "model.c").write_text(source)
    command = ["cc", "-std=c99", "-O2", "-fPIC", *flags, "model.c"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stderr


SPHEROIDS = "spheroid_mixture", "shs_msa_ellipsoid", "shs_msa_core_shell_ellipsoid"
SHAPES = "shs_msa_vesicle", "charged_msa_ellipsoid", "charged_shs_msa_fuzzy_sphere"
SHAPES += ("shs_msa_polymer_micelle",)


@pytest.mark.parametrize("model", [*KERNELS, *first_quick(SPHEROIDS), *first_quick(SHAPES)])
def test_no_warnings_and_no_unusual_imports(model, tmp_path):
    source = generate.convert_type(
        generate.make_source(load_model_info(model))["dll"], generate.F64
    )
    messages = compile_c(source, tmp_path, "-Wall", "-Wextra", "-Wshadow", "-pedantic", "-c")
    assert not re.findall(rf"(?m)^{model}\.c:\d+:\d+: warning.*", messages)
    imports = subprocess.check_output(["nm", "-u", "model.o"], cwd=tmp_path, text=True)
    names = {line.split()[-1].lstrip("_") for line in imports.splitlines()}
    assert "exp" in names
    names -= {"fmax", "cbrt", "asin"} if "msa_ellipsoid" in model[8:] else set()  # the shape's own
    assert names - {"GLOBAL_OFFSET_TABLE_", "stack_chk_guard"} <= C89_MATHS | ADDED_BY_COMPILERS


def test_a_warning_of_ours_would_be_seen(tmp_path):
    info = load_model_info("shs_msa_binary")
    info.c_code += "\ndouble careless(double unused) { return 0.0; }\n"
    messages = compile_c(generate.make_source(info)["dll"], tmp_path, "-Wextra", "-Wall", "-c")
    assert re.search(r"(?m)^shs_msa_binary\.c:\d+:\d+: warning.*unused", messages)


def test_every_c_file_belongs_to_a_model():
    used = {file for model in (*KERNELS, *SPHEROIDS) for file in definition_of(model).source}
    shapes = *models_of("vesicle"), *models_of("core_shell_ellipsoid")
    used |= {file for model in shapes for file in model.definition.source}
    used |= set(definition_of("polymer_micelle").source)
    assert used == {p.relative_to(kernel_folder()).as_posix() for p in kernel_folder().rglob("*.c")}


def test_no_function_returns_a_struct():
    """The tcc of SasView 5 and 6.0 miscompiles them."""
    code = "".join(path.read_text() for path in kernel_folder().rglob("*.c"))
    returned = set(re.findall(r"(?m)^(?:INLINE|static(?: inline)?) (\w+) \w+\(", code))
    assert returned == {"void", "int", "double"}


def test_a_macro_says_what_it_captures():
    code = "".join(path.read_text() for path in kernel_folder().rglob("*.c"))
    macros = re.findall(r"((?://.*\n)*)#define (\w+)\((.*?)\)(.*)", code.replace("\\\n", ""))
    assert len(macros) > 20
    for comment, macro, arguments, body in macros:
        body = body.partition("//")[0]
        used = set(re.findall(r"(?<![\w.>])[a-z]\w*\b(?!\()", body))
        declared = re.findall(r"(?:LET\(|const double )(\w+)", body)
        keywords = {"do", "for", "while", "if", "break", "const", "double"}
        said = re.findall(r"\w+", comment.partition("Captures")[2])
        assert used - keywords - {*arguments.split(", "), *declared} == set(said), macro


def harness(model, entry, folder):
    """The kernel with `entry` added, and its exponentials counted."""
    counted = "\nlong calls;\nstatic double counted_exp(double x) { calls++; return exp(x); }\n"
    counted += "#undef exp\n#define exp counted_exp\n"
    header = generate.load_template("kernel_header.c")[0].replace("inline double", "static double")
    compile_c(
        header + counted + c_code(definition_of(model)) + entry, folder, "-shared", "-o", "model.so"
    )
    return ctypes.CDLL(str(folder / "model.so"))


def test_the_table_holds_every_lifted_path(tmp_path):
    entry = """int count(int distribution, double width, double margin) {
      Sizes sizes; Nodes nodes;
      set_sizes(&sizes, distribution, width, margin, 3.0); tabulate(&sizes, 1, &nodes);
      return nodes.spacing <= nodes.path.spacing ? nodes.lifted_count : MOST_NODES; }"""
    count = harness("shs_msa", entry, tmp_path).count
    count.argtypes = ctypes.c_int, ctypes.c_double, ctypes.c_double
    widths = np.geomspace(1e-13, 1, 200)
    counts = [
        count(n, w / (1 if n else 2), margin) for n in range(3) for w in widths for margin in (0, 1)
    ]
    assert min(counts) > 10 and max(counts) <= 90


@pytest.mark.parametrize("model", first_quick(MODELS, 2))
def test_no_call_is_slow(model, tmp_path):
    """Counts exponentials, of which each quadrature node takes a few, rather than seconds."""
    names = list(corners(model))
    slds, others = (
        "".join(f", p[{n}]" for n, name in enumerate(names, 1) if name.startswith("sld") == is_sld)
        for is_sld in (True, False)
    )
    entry = f"""Sample sample;
      long once(const double *p) {{ calls = 0; prepare(&sample{others}); return calls; }}
      volatile double value;
      long each(const double *p) {{ calls = 0; value = Iq(p[0], &sample{slds}); return calls; }}"""
    library = harness(model, entry, tmp_path)
    random = np.random.default_rng(0)
    most = 0
    for _ in range(500):
        values = random_corner(model, random)
        assert library.once((ctypes.c_double * 16)(0, *values.values())) < 10_000, values
        is_wide_lognormal = (
            round(values.get("distribution", 0)) == 1 and values["polydispersity"] > 0.3
        )
        limit = 100_000 if is_wide_lognormal else 600
        first, again = (
            [library.each((ctypes.c_double * 16)(q, *values.values())) for q in reduced_q(values)]
            for _ in range(2)
        )
        assert max(again) < limit, values
        assert sum(first) - sum(again) < 56 * limit, values  # for the entries of the table
        most = max(most, *again)
    assert most > 10
