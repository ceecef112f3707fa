"""What a new user does in SasView. usage: scenarios.py SCENARIO FOLDER

FOLDER holds the scenario's inputs, and gets its screenshots and observed.json.
"""

import json
import os
import sys
import traceback
from pathlib import Path

from driver import Window

PLUGINS = "Plugin Models"
FITTED = ("scale", "background", "radius", "volfraction", "polydispersity", "adhesion")


def example(name):
    import sasdata

    return Path(sasdata.__file__).parent / "example_data" / name


def aot_file():
    return example("1d_data/AOT_Microemulsion-Drop_Contrast.xml")


def listing(window, folder):
    window.manager.actionManage_Custom_Models()
    window.screenshot(folder / "plugin-manager.png", window.manager.model_manager)
    page = window.open_data(aot_file())
    page.choose(PLUGINS)
    seen = {"models": page.items(page.tab.cbModel), "curves": {}}
    for name in ("shs_msa_sphere", "shs_msa_core_shell", "shs_msa_binary", "charged_msa_sphere"):
        page.choose(PLUGINS, name)
        seen["curves"][name] = page.snapshot()
    page.choose("Sphere", "sphere")
    seen["structures"] = page.items(page.tab.cbStructureFactor)
    return seen


def alone(window, folder, suffix=""):
    (plugin,) = folder.glob("*_msa*.py")
    page = window.open_data(aot_file())
    if plugin.stem + suffix == "shs_msa":
        page.choose("Sphere", "sphere", "shs_msa")
    else:
        page.choose(PLUGINS, plugin.stem + suffix)
    return page.snapshot()


def add_file(window, folder):
    """Until SasView restarts, it lists an added plugin under another name, and only as a model."""
    window.manager.actionManage_Custom_Models()
    window.answer_file_dialog(*folder.glob("*_msa*.py"))
    window.manager.model_manager.cmdAddFile.click()
    return alone(window, folder, "_user")


def fit_aot(window, folder):
    page = window.open_data(aot_file())
    page.choose(PLUGINS, "shs_msa_sphere")
    page.enter(radius=30, volfraction=0.1, polydispersity=0.2, closure="percus_yevick")
    page.tick(*FITTED)
    ended = page.press_fit()
    seen = {"ended": ended, **page.snapshot()}
    window.show_fit(page, folder / "fit.png")
    return seen


def fit_product(window, folder):
    page = window.open_data(folder / "sticky.csv")
    page.choose("Sphere", "sphere", "shs_msa")
    page.set_size_distribution(0.12)
    page.enter(radius=55, adhesion=0.2, polydispersity=0.12)
    page.tick("background", "radius", "volfraction", "adhesion")
    button = page.constrain("polydispersity", "M1.radius.width")
    ended = page.press_fit(button)
    seen = {"ended": ended, **page.snapshot()}
    window.manager.perspective().setCurrentWidget(page.tab)
    window.show_fit(page, folder / "product.png")
    return seen


def drop_downs(window, folder):
    page = window.open_data(folder / "sticky.csv")
    page.choose(PLUGINS, "shs_msa_sphere")
    page.enter(polydispersity=0.3)
    seen = {}
    for distribution in ("lognormal", "gaussian", "schulz"):
        page.enter(distribution=distribution)
        seen[distribution] = page.snapshot()
    page.choose("Sphere", "sphere", "shs_msa")
    page.enter(polydispersity=0.3, distribution="lognormal", average="number")
    return seen | {"product": page.snapshot()}


def unstable_start(window, folder):
    page = window.open_data(folder / "sticky.csv")
    page.choose(PLUGINS, "shs_msa_sphere")
    page.enter(radius=55, adhesion=1.5)
    page.tick(*FITTED[1:])
    return {"ended": page.press_fit(), **page.snapshot()}


def paste(window, folder):
    page = window.open_data(folder / "sticky.csv")
    page.choose(PLUGINS, "shs_msa_sphere")
    window.paste((folder / "sticky-sasview.txt").read_text())
    page.settle()
    return page.snapshot()


def parts(window, folder):
    """With pinhole resolution, and then past the spinodal."""
    page = window.open_data(example("1d_data/100nmPinholeSphere.txt"))
    page.choose(PLUGINS, "shs_msa_sphere")
    page.enter(radius=100, adhesion=0.3)
    seen = page.snapshot() | {"plotted": window.plotted(), "quiet": list(window.log.lines)}
    page.enter(adhesion=2)
    page.snapshot()
    return seen


def other_data(window, folder):
    page = window.open_data(example("sesans_data/sphere_isis.ses"))
    page.choose(PLUGINS, "shs_msa_sphere")
    page.enter(radius=1000)
    seen = {"sesans": page.snapshot()}
    page = window.open_data(example("2d_data/P123_D2O_10_percent.dat"))
    page.choose(PLUGINS, "shs_msa_sphere")
    page.settle()
    image = page.tab.model_data
    seen["image"] = [image.q_data[::997].tolist(), image.data[::997].tolist()]
    page = window.open_data(folder / "sticky.csv", folder / "weaker.csv", as_batch=True)
    page.choose(PLUGINS, "shs_msa_sphere")
    page.enter(radius=58, volfraction=0.25, polydispersity=0.18, adhesion=0.2)
    page.tick("background", "radius", "adhesion")
    seen["ended"] = page.press_fit()
    (grid,) = window.manager.grid_window.tables
    titles = [grid.horizontalHeaderItem(n).text() for n in range(grid.columnCount())]
    seen["batch"] = [float(grid.item(row, titles.index("adhesion")).text()) for row in range(2)]
    return seen


def dilution_series(window, folder):
    """By the manual's recipe."""
    pages = []
    for name, start in json.loads((folder / "starts.json").read_text()).items():
        page = window.open_data(folder / name)
        page.choose(PLUGINS, "shs_msa_sphere")
        page.enter(closure="percus_yevick", **start)
        page.tick(*FITTED)
        pages.append(page)
    for page in pages[1:]:
        for name in ("adhesion", "radius", "polydispersity", "scale"):
            button = page.constrain(name, f"M1.{name}", pages[0])
    seen = {"ended": pages[0].press_fit(button), "pages": [page.snapshot() for page in pages]}
    window.manager.perspective().setCurrentWidget(pages[-1].tab)
    window.show_fit(pages[-1], folder / "dilution.png", -1)
    return seen


def upturn(window, folder):
    window.add_models("with_upturn", "shs_msa_sphere", "power_law")
    page = window.open_data(folder / "upturn.csv")
    page.choose(PLUGINS, "with_upturn")
    window.paste((folder / "cure.txt").read_text())
    page.settle()
    window.log.lines.clear()  # of the failures to draw before the cure
    page.enter(A_radius=55, A_polydispersity=0.15, A_adhesion=0.3, B_scale=1e-5, B_power=3.0)
    page.tick("background", "B_scale", "B_power", *(f"A_{name}" for name in FITTED[2:]))
    return {"ended": page.press_fit(), **page.snapshot()}


def paste_sums(window, folder):
    """Each as its report says."""
    pages = []
    for stem, name, first, second in json.loads((folder / "sums.json").read_text()):
        window.add_models(name, first, second)
        page = window.open_data(folder / f"{stem}.csv")
        page.choose(PLUGINS, name)
        window.paste((folder / f"{stem}-sasview.txt").read_text())
        page.settle()
        window.log.lines.clear()  # of the failures to draw before the paste
        pages.append(page.snapshot() | {"log": list(window.log.lines)})
    return {"pages": pages}


def fit_charged(window, folder):
    """From a charge of zero, and then by the manual's recipe."""
    page = window.open_data(folder / "charged.csv")
    page.choose(PLUGINS, "charged_msa_sphere")
    page.enter(radius=120, volfraction=0.13, concentration_salt=0.002, charge=0)
    page.snapshot()
    warned = list(window.log.lines)
    window.log.lines.clear()
    page.enter(charge=60)
    page.tick(*FITTED[:-1])
    ended = page.press_fit()
    page.tick("charge")
    seen = {"ended": ended and page.press_fit(), "warned": warned, **page.snapshot()}
    window.answer_file_dialog(folder / "project.json")
    window.manager.actionSave_Project()
    return seen


def fit_charged_sticky(window, folder):
    page = window.open_data(folder / "both.csv")
    page.choose(PLUGINS, "charged_shs_msa_sphere")
    page.enter(radius=57, volfraction=0.18, concentration_salt=0.002, charge=40)
    page.snapshot()
    warned = list(window.log.lines)
    page.enter(charge=0, adhesion=0)
    window.log.lines.clear()
    page.tick("background", *FITTED[2:], "charge")
    seen = {"ended": page.press_fit(), "warned": warned, **page.snapshot()}
    window.show_fit(page, folder / "charged-sticky.png")
    return seen | {"plotted": list(window.plotted())}


def other_shapes(window, folder):
    pages, warned = [], []
    for name in json.loads((folder / "names.json").read_text()):
        page = window.open_data(folder / f"{name}.csv")
        page.choose(PLUGINS, name)
        page.enter(**dict(charge=0) if "charged" in name else dict(adhesion=3))
        page.snapshot()
        warned.append(list(window.log.lines))
        window.paste((folder / f"{name}-sasview.txt").read_text())
        page.settle()
        window.log.lines.clear()
        seen = page.snapshot()
        parts = [key for key in window.plotted() if name in key and "(Q)" in key]
        pages.append(seen | {"parts": len(parts)})
    window.answer_file_dialog(folder / "project.json")
    window.manager.actionSave_Project()
    return {"pages": pages, "warned": warned}


def fit_micelles(window, folder):
    """From rough values, by the manual's recipe."""
    page = window.open_data(folder / "micelles.csv")
    page.choose(PLUGINS, "shs_msa_polymer_micelle")
    page.enter(**json.loads((folder / "start.json").read_text()))
    page.tick("background", "radius_core", "rg", "n_aggreg", "core_ratio", *FITTED[3:])
    seen = {"ended": page.press_fit(), **page.snapshot()}
    window.show_fit(page, folder / "micelles.png")
    window.answer_file_dialog(folder / "project.json")
    window.manager.actionSave_Project()
    return seen | {"plotted": list(window.plotted())}


def save_project(window, folder):
    settings = [
        ((PLUGINS, "shs_msa_sphere"), dict(adhesion=0.3, core_ratio=0.9, distribution="lognormal")),
        ((PLUGINS, "shs_msa_core_shell"), dict(closure="percus_yevick", well_width=0.1)),
        ((PLUGINS, "shs_msa_binary"), dict(radius_2=120, adhesion_1=0.25, size_exponent=0)),
        (("Sphere", "sphere", "shs_msa"), dict(distribution="gaussian", average="number")),
        ((PLUGINS, "charged_msa_sphere"), dict(charge=35, charge_exponent=2, core_ratio=0.95)),
        ((PLUGINS, "charged_shs_msa_sphere"), dict(charge=8, adhesion=0.4, core_ratio=0.97)),
        ((PLUGINS, "shs_msa_ellipsoid"), dict(radius_polar=25, adhesion=0.3, well_width=0.05)),
        ((PLUGINS, "shs_msa_core_shell_ellipsoid"), dict(x_core=1.6, distribution="lognormal")),
        ((PLUGINS, "shs_msa_fuzzy_sphere"), dict(fuzziness=6, core_ratio=0.85)),
        ((PLUGINS, "charged_shs_msa_vesicle"), dict(thickness=20, charge=6, adhesion=0.3)),
        ((PLUGINS, "charged_msa_cylinder"), dict(length=90, volfraction=0.05)),
    ]
    pages = []
    for choice, values in settings:
        page = window.open_data(folder / "sticky.csv")
        page.choose(*choice)
        page.enter(**values)
        pages.append(page.snapshot())
    window.answer_file_dialog(folder / "project.json")
    window.manager.actionSave_Project()
    return {"pages": pages}


def open_project(window, folder):
    window.answer_file_dialog(folder / "project.json")
    window.manager.actionOpen_Project()
    window.run_until(seconds=3)
    return {"pages": [page.snapshot() for page in window.pages()]}


def main():
    os.chdir(sys.argv[2])  # so that a saved project holds no absolute path
    scenario, folder = globals()[sys.argv[1]], Path()
    try:
        window = Window()
        observed = scenario(window, folder)
        window.draw_plots()
        observed |= {"log": window.log.lines, "dialogs": window.dialogs}
        (folder / "observed.json").write_text(json.dumps(observed))
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)  # SasView's own hook would swallow it
        os._exit(1)
    os._exit(0)  # closing the window would ask to save


if __name__ == "__main__":
    main()
