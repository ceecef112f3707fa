"""Free sizes on seeded series: their errors, their verdicts, their band and their time."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from shs_msa_plugin import fit
from tests.benchmarks.command import report
from tests.dilutions import Sample, noisy
from tests.engines.environments import environment, isolated
from tests.free_sizes import Sizes, random_sizes

DILUTE = dict(volfraction=1e-5, adhesion=0)


def timed(curves, **options):
    start = time.process_time()
    results = fit(curves, together=True, **options)
    return results[-1], time.process_time() - start


def trial(seed):
    truth, etas = random_sizes(seed)
    curves = truth.curves(etas, seed)
    result, seconds = timed(curves, sizes="free")
    sizes, verdict = result.sizes, result.stickiness
    radii, (low, high) = np.array(sizes["radius"]), verdict["adhesion"]
    true = truth.in_bins(radii)
    is_held = (np.array(sizes["low"]) <= true) & (true <= np.array(sizes["high"]))
    dilute = fit(curves[-1], sizes="free", plain=True, fix=DILUTE).sizes
    return dict(
        seed=seed,
        is_sticky=truth.adhesion > 0,
        verdict=verdict["verdict"],
        holds_adhesion=high is not None and low <= truth.adhesion <= high,
        peaks=(len(truth.peaks), len(sizes["peaks"])),
        error=truth.error(radii, sizes["volume"]),
        eta=result.values["volfraction"] / etas[-1] - 1,
        adhesion=result.values["adhesion"] - truth.adhesion,
        band=np.mean(is_held[true > 0.05 * true.max()]),
        as_if_dilute=truth.error(dilute["radius"], dilute["volume"]),
        seconds=seconds,
        ordinary_seconds=timed(curves)[1] if seed % 40 < 10 else np.nan,
    )


def misses_limits(seeds):
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(trial, seeds))
    accurate = 0
    for row in rows:
        is_right = row["error"] < 0.02 and abs(row["eta"]) < 0.06 and abs(row["adhesion"]) < 0.04
        is_named = row["verdict"] == ("detected" if row["is_sticky"] else "not detected")
        accurate += is_right
        if not (is_right and is_named and len(set(row["peaks"])) == 1):
            print({name: round(v, 3) if isinstance(v, float) else v for name, v in row.items()})
    verdicts = Counter(("sticky" if row["is_sticky"] else "hard", row["verdict"]) for row in rows)
    single = [row["peaks"][1] > 1 for row in rows if row["peaks"][0] == 1]
    several = [len(set(row["peaks"])) == 1 for row in rows if row["peaks"][0] > 1]
    print(f"{accurate} of {len(rows)} are accurate; {dict(verdicts)}")
    print(f"{sum(row['holds_adhesion'] for row in rows if row['is_sticky'])} sticky ranges hold")
    print(f"{sum(single)} of {len(single)} with one peak are given more")
    print(f"{sum(several)} of {len(several)} with several peaks are given the right number")
    for name in ("error", "as_if_dilute", "band"):
        values = [row[name] for row in rows]
        print(
            f"{name}: mean {np.mean(values):.3f}; 10, 50, 90%", np.quantile(values, [0.1, 0.5, 0.9])
        )
    pairs = np.array([(row["seconds"], row["ordinary_seconds"]) for row in rows])
    pairs = pairs[np.isfinite(pairs[:, 1])]
    print(f"the worst ratio of times is {np.max(pairs[:, 0] / pairs[:, 1]):.2f}")
    is_slow = report("free sizes / an ordinary fit, in all", *pairs.sum(axis=0), 2)
    is_fooled = verdicts["hard", "detected"] > len(rows) / 40 or np.mean(single) > 0.1
    return is_slow or is_fooled or accurate < 0.9 * len(rows)


def misses_scaling():
    truth = Sizes(((0.5, 40, 0.08, 0.08), (0.5, 90, 0.1, 0.1)), 0.3)
    series = [truth.curves(np.linspace(0.03, 0.3, count)) for count in (30, 3)]
    rounds = [[timed(curves, sizes="free")[1] for curves in series] for _ in range(2)]
    return report("30 files / 3", *np.min(rounds, axis=0), 10)


def report_other_shapes():
    """One peak of hard particles that are no homogeneous spheres."""
    shapes = {
        "a layer of 15% at half the contrast": Sample(layer=(0.15, 0.5)),
        "a layer of 15% at 1.5 times the contrast": Sample(layer=(0.15, 1.5)),
        "a layer of 15% at 3 times the contrast": Sample(layer=(0.15, 3)),
        "a surface blurred by 10%": Sample(blur=0.1),
        "ellipsoids of axial ratio 1.3": Sample(axial_ratio=1.3),
        "ellipsoids of axial ratio 0.5": Sample(axial_ratio=0.5),
        "ellipsoids of axial ratio 2": Sample(axial_ratio=2),
        "spheres": Sample(),
    }
    q = np.geomspace(0.002, 0.23, 140)
    for label, sample in shapes.items():
        exact = (sample.intensity(eta, q) + 0.05 for eta in (0.03, 0.15, 0.3))
        curves = [noisy(q, curve, seed) for seed, curve in enumerate(exact)]
        result = timed(curves, sizes="free")[0]
        small = np.dot(result.sizes["volume"], np.less(result.sizes["radius"], 0.6 * sample.radius))
        peaks = [f"{p['radius']:.0f} A {p['share']:.0%}" for p in result.sizes["peaks"]]
        print(
            f"{label:42} {small:.1%} below 0.6 radii; eta {result.values['volfraction']:.2f}; "
            f"chi2 {result.series['chisq_reduced']:.2g}; {result.stickiness['verdict']}; {peaks}"
        )


def report_mcsas(seeds):
    """One repetition on each series' densest curve. Its S(q) is given the true volume fraction."""
    try:
        python = environment("mcsas3", "mcsas3")
    except subprocess.CalledProcessError:
        print("McSAS could not be installed")
        return
    script, rows = Path(__file__).with_name("mcsas.py"), []
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            (truth, etas), path = random_sizes(seed), Path(folder, "curve.txt")
            np.savetxt(path, np.transpose(truth.curves(etas, seed)[-1]))
            rows.append([])
            for eta in (0, etas[-1]):
                output = subprocess.check_output([python, script, path, str(eta)], env=isolated())
                seconds, radii = json.loads(output)
                rows[-1] += [truth.error(radii, np.full(len(radii), 1 / len(radii))), seconds]
            print(
                f"McSAS, seed {seed}: error and seconds, dilute and with S(q)",
                np.round(rows[-1], 3),
            )
    print("McSAS, medians", np.round(np.median(rows, axis=0), 3))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=40)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument(
        "--mcsas", type=int, default=1, help="samples to give McSAS, at 6 minutes each"
    )
    args = parser.parse_args()
    missed = args.samples and misses_limits(range(args.first_seed, args.first_seed + args.samples))
    report_other_shapes()
    if args.mcsas:
        report_mcsas(range(0, 2 * args.mcsas, 2))  # the hard ones, which its S(q) can describe
    return int(misses_scaling() or missed)


if __name__ == "__main__":
    sys.exit(main())
