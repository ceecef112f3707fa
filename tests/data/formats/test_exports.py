"""Layouts of other programs: those with a grammar, and names that mean more than they seem."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.data.known import DQ, ERROR, FIT, INTENSITY, Q, assert_is_known, noted, text

I = INTENSITY  # noqa: E741
FWHM = np.sqrt(8 * np.log(2))
ROWS = np.arange(1, Q.size + 1)


def loop(category, **columns):
    return text(
        "\n".join(["loop_", *(f"{category}.{name}" for name in columns)]), *columns.values()
    )


@pytest.mark.parametrize("unit, factor", [("1/A", 1), ("'1/nm'", 10), ("nanometre", 10)])
def test_sascif(unit, factor, opened):
    scan = loop(
        "_sas_scan_intensity",
        id=ROWS,
        scan_id=7,
        intensity=I,
        momentum_transfer=factor * Q,
        intensity_su_counting=ERROR,
    )
    remark = "_sas_result.comments\n;a loop_ of text\n_with.names 1 2\n;\n"
    fitted = loop("_sas_model_fitting", id=3, momentum_transfer=10 * Q, intensity=I, fit=FIT)
    fitted = f"data_FIT\n_sas_model_fitting_details.unit 1/nm\n{fitted}"
    distances = loop("_sas_p_of_R", r=np.arange(200), P=1, P_error=1)
    found = opened(f"data_MAIN\n{remark}_sas_scan.unit {unit} # so\n{scan}#\n{distances}{fitted}")
    assert_is_known(found)
    assert (found.origin.format, found.origin.datasets) == ("sasCIF", 1)
    assert_allclose(opened(fitted).x, Q)
    assert_allclose(opened(fitted.replace("\n", "\r")).x, Q)


def test_sascif_with_two_scans_or_a_broken_one(opened):
    scans = loop(
        "_sas_scan_intensity",
        momentum_transfer=np.r_[Q, 10 * Q],
        intensity=np.r_[I, 2 * I],
        intensity_su_counting=np.r_[ERROR, 2 * ERROR],
        scan_id=np.repeat([1, 2], Q.size),
    )
    content = f"data_a\nloop_\n_sas_scan.id\n_sas_scan.unit\n1 1/A\n2 1/nm\n{scans}"
    assert_is_known(opened(content, dataset=2), factor=2)
    with pytest.raises(ValueError, match="breaks off"):
        opened(content[:-3])


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("sharp", [FIT, 1.5 * FIT])
def test_gnom(sharp, newline, opened):
    search = text("  Alpha  Discrp  Oscill  Total", np.geomspace(1e3, 1e-3, 90), 1, 2, 3)
    start = text("   S     J EXP    ERROR    J REG    I REG\n", [0, 0.001, 0.002], FIT[0])
    distances = text(" Distance distribution\n  R   P(R)   ERROR", np.arange(101), 1, 1)
    content = f" ####  G N O M  ####\n{search}{start}{text('', Q, I, ERROR, FIT, sharp)}{distances}"
    found = opened(content.replace("\n", newline))
    assert_is_known(found)
    assert noted(found, "as smeared") == (sharp is not FIT)


@pytest.mark.parametrize("slit, newline", [(0, "\n"), (1.2, "\r\n"), (1.2, "\r")])
def test_the_slit_in_anton_paars_trailer(slit, newline, opened):
    def setting(tag, key, value, unit):
        fields = f'<value key="value">{value}</value>\n<value key="unit">{unit}</value>'
        return f'<{tag} key="{key}" index="6">\n{fields}\n</{tag}>\n'

    header = "title\nSAXS BOX\n 60 0 0 0 0 0 0 0\n 0.0 260.0 0.0 1.0 0.1542"
    trailer = setting("column", "X", "", "n_m^-1")
    trailer += setting("parameter", "CounterSlitLength", slit, "n_m^-1")
    content = f"{text(header, 10 * Q, I, ERROR)}<?xml?>\n<fileinfo>\n{trailer}</fileinfo>"
    found = opened(content.replace("\n", newline))
    assert_is_known(found)
    assert_allclose(found.slit_length, slit / 2 / 10)
    assert noted(found, "CounterSlitLength") == bool(slit)


@pytest.mark.parametrize(
    "header, columns, dq, note",
    [
        ("# Nika_Wavelength=1.03", (Q, I, ERROR, FWHM * DQ), DQ, None),
        ("# Nika_Wavelength=1.03", (Q, I, ERROR), 0, None),
        ("Q[1/A] I[1/cm] dI[1/cm] Sigma[1/A]", (Q, I, ERROR, DQ), DQ, None),
        ("q[1/nm] I sigma[1/nm] err", (10 * Q, I, 10 * DQ, ERROR), DQ, None),
        ("q I dI Sigma", (Q, I, ERROR, DQ), 0, "could be the resolution"),
        ("Mod_Q I Err_I HWHM_Q", (Q, I, ERROR, FWHM / 2 * DQ), DQ, None),
        ("Mod_Q I Err_I Sigma_Q", (Q, I, ERROR, DQ), DQ, None),
        ("# dq is a HWHM\nq I dI dq", (Q, I, ERROR, FWHM / 2 * DQ), DQ, None),
        ("# qz I Ierr", (Q, I, ERROR), 0, "one component"),
        ("qy(1/nm) qz(1/nm) I dI dqy", (10 * Q, 0, I, ERROR, 10 * DQ), DQ, "one component"),
        ("Q(A-1) I0(run_1) I0(err) Bin_Factor", (Q, I, ERROR, 1), 0, None),
        ("q I I[sigma] q[res]", (Q, I, ERROR, DQ), DQ, None),
        ("q(data) I(data) error(data) q(model) I(model)", (Q, I, ERROR, Q, FIT), 0, None),
        ("q(cellA) I(cellA) dI(cellA) I(fit)", (Q, I, ERROR, FIT), 0, None),
    ],
)
def test_names(header, columns, dq, note, opened):
    found = opened(text(header, *columns))
    assert_is_known(found, dq=dq)
    assert found.origin.datasets == 1 and (noted(found, note) if note else not found.notes)
    assert (found.origin.q_unit_source == "format") == ("Mod_Q" in header)


def test_nikas_rows_may_start_with_a_tab(opened):
    content = text("# Nika_Wavelength=1.03", Q, I, ERROR, FWHM * DQ, delimiter="\t")
    assert_is_known(opened(content.replace("\n", "\n\t")), dq=DQ)


def test_the_user_says_which_width_nika_wrote(opened):
    content = text("# Nika_Wavelength=1.03", Q, I, ERROR, FWHM / 2 * DQ)
    assert_is_known(opened(content, columns="q,I,dI,hwhm"), dq=DQ)


@pytest.mark.parametrize(
    "header, words", [("Qz R dR", "a reflectivity"), ("q(a.u.) I(a.u.) dI", "its unit of q")]
)
def test_names_that_are_refused(header, words, opened):
    with pytest.raises(ValueError, match=words):
        opened(text(header, Q, I, ERROR))


@pytest.mark.parametrize("filler", [0, 0.1, 1, 10])
def test_any_filler_of_a_fit_is_dropped_whole(filler, opened):
    start = np.linspace(0, 0.003, 4)
    filled = np.r_[0 * start + filler * I[0], I]
    found = opened(text("a.pdb Chi^2: 1", np.r_[start, Q], filled, np.r_[0 * start + FIT[0], FIT]))
    assert_allclose([found.x, found.y], [Q, I], rtol=1e-6)
