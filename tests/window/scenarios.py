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


def aot_file():
    import sasdata

    folder = Path(sasdata.__file__).parent / "example_data" / "1d_data"
    return folder / "AOT_Microemulsion-Drop_Contrast.xml"


def listing(window, folder):
    window.manager.actionManage_Custom_Models()
    window.screenshot(folder / "plugin-manager.png", window.manager.model_manager)
    page = window.open_data(aot_file())
    page.choose(PLUGINS)
    seen = {"models": page.items(page.tab.cbModel), "curves": {}}
    for name in ("shs_msa_sphere", "shs_msa_core_shell", "shs_msa_binary"):
        page.choose(PLUGINS, name)
        seen["curves"][name] = page.snapshot()
    page.choose("Sphere", "sphere")
    seen["structures"] = page.items(page.tab.cbStructureFactor)
    return seen


def alone(window, folder, suffix=""):
    (plugin,) = folder.glob("shs_msa*.py")
    page = window.open_data(aot_file())
    if plugin.stem + suffix == "shs_msa":
        page.choose("Sphere", "sphere", "shs_msa")
    else:
        page.choose(PLUGINS, plugin.stem + suffix)
    return page.snapshot()


def add_file(window, folder):
    """Until SasView restarts, it lists an added plugin under another name, and only as a model."""
    window.manager.actionManage_Custom_Models()
    window.answer_file_dialog(*folder.glob("shs_msa*.py"))
    window.manager.model_manager.cmdAddFile.click()
    return alone(window, folder, "_user")


def fit_aot(window, folder):
    page = window.open_data(aot_file())
    page.choose(PLUGINS, "shs_msa_sphere")
    page.enter(radius=30, volfraction=0.1, polydispersity=0.2)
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
    window.app.clipboard().setText((folder / "sticky-sasview.txt").read_text())
    window.manager.actionPaste()
    page.settle()
    return page.snapshot()


def save_project(window, folder):
    settings = [
        ((PLUGINS, "shs_msa_sphere"), dict(adhesion=0.3, core_ratio=0.9, distribution="lognormal")),
        ((PLUGINS, "shs_msa_core_shell"), dict(thickness=15, distribution="gaussian")),
        ((PLUGINS, "shs_msa_binary"), dict(radius_2=120, adhesion_1=0.25, size_exponent=0)),
        (("Sphere", "sphere", "shs_msa"), dict(distribution="gaussian", average="number")),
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
        observed = scenario(window, folder) | {"log": window.log.lines, "dialogs": window.dialogs}
        (folder / "observed.json").write_text(json.dumps(observed))
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)  # SasView's own hook would swallow it
        os._exit(1)
    os._exit(0)  # closing the window would ask to save


if __name__ == "__main__":
    main()
