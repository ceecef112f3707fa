"""Evaluate single files with nothing but sasmodels. usage: evaluate.py FOLDER PLATFORM < CASES"""

import json
import sys
import unittest
from pathlib import Path

import numpy as np
import sasmodels
from sasmodels import core, model_test
from sasmodels.direct_model import call_kernel


def main():
    folder, platform = Path(sys.argv[1]), sys.argv[2]
    paths = {path.stem: str(path) for path in folder.rglob("*.py")}
    models = {name: core.load_model(path, platform=platform) for name, path in paths.items()}
    on_gpu = sorted(name for name, model in models.items() if type(model).__name__ == "GpuModel")
    models["sphere@shs_msa"] = core.load_model(f"sphere@{paths['shs_msa']}", "double", platform)
    curves = []
    for case in json.load(sys.stdin):
        calculator = models[case["model"]].make_kernel([np.array(case["q"], float)])
        curves.append(call_kernel(calculator, dict(case["parameters"], background=0)).tolist())
    suite = model_test.make_suite(["opencl" if platform == "ocl" else "dll"], list(paths.values()))
    outcome = unittest.TextTestRunner().run(suite)
    passed = outcome.testsRun - len(outcome.failures + outcome.errors)
    report = {"version": sasmodels.__version__, "on_gpu": on_gpu, "passed": passed}
    Path("report.json").write_text(json.dumps(dict(report, curves=curves)))


if __name__ == "__main__":
    main()
