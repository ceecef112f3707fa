"""The manual's pictures, from the examples. usage: report_figures.py FOLDER"""

import shutil
import sys
import tempfile
from pathlib import Path

from shs_msa_plugin import fit
from shs_msa_plugin.api.examples import write_examples

PICTURES = {
    "series-fit": "series",
    "series-diagram": "diagram",
    "two_sizes-sizes": "sizes",
    "surfactant-fit": "surfactant",
}
C12E8 = dict(material="C28H58O9@1.01", solvent="D2O", radiation="neutron", concentration=50)


def main():
    with tempfile.TemporaryDirectory() as name:
        write_examples(folder := Path(name))
        fit([folder / f"c{percent}.dat" for percent in (10, 50, 100)], together=True, out=folder)
        fit(folder / "two_sizes.csv", sizes="free", out=folder)
        fit(folder / "surfactant.dat", **C12E8, out=folder)
        for saved, picture in PICTURES.items():
            shutil.copy(folder / f"{saved}.png", Path(sys.argv[1], f"{picture}.png"))


if __name__ == "__main__":
    main()
