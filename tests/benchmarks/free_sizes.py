"""Free sizes on seeded series: their errors, their verdicts, their band and their time."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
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
    result = fit(curves, together=True, **options)[-1] if curves[1:] else fit(*curves, **options)
    return result, time.process_time() - start


def trial(seed, count):
    """On the densest `count` of a series' curves."""
    truth, etas = random_sizes(seed)
    curves = truth.curves(etas, seed)[-count:]
    result, seconds = timed(curves, sizes="free")
    sizes, verdict = result.sizes, result.stickiness
    ranges = {name: entry["range"] for name, entry in result.summary.items()} | verdict
    true = dict(volfraction=etas[-1], adhesion=truth.adhesion, outer_radius=truth.mean_radius)
    dilute = fit(curves[-1], sizes="free", plain=True, fix=DILUTE).sizes if count > 1 else None
    return dict(
        seed=seed,
        verdict=("sticky" if truth.adhesion else "hard", verdict["verdict"]),
        missed=[
            name
            for name, value in true.items()
            if not (ranges[name][0] or 0) <= value <= (ranges[name][1] or np.inf)
        ],
        has_its_peaks=len(truth.peaks) == len(sizes["peaks"]),
        error=truth.error(sizes["radius"], sizes["volume"]),
        as_if_dilute=truth.error(dilute["radius"], dilute["volume"]) if dilute else np.nan,
        band=truth.share_in_band(sizes),
        seconds=seconds,
    )


def misses_limits(seeds, count):
    print(f"{len(seeds)} samples, with {count} of their curves")
    rows = [trial(seed, count) for seed in seeds]
    for row in (row for row in rows if row["missed"] or not row["has_its_peaks"]):
        print({name: round(v, 3) if isinstance(v, float) else v for name, v in row.items()})
    verdicts = Counter(row["verdict"] for row in rows)
    missed = Counter(name for row in rows for name in row["missed"])
    print(f"verdicts: {dict(verdicts)}; ranges that miss: {dict(missed)}")
    print(f"{sum(row['has_its_peaks'] for row in rows)} have the right number of peaks")
    for name in ("error", "as_if_dilute", "band", "seconds"):
        values = [row[name] for row in rows]
        spread = np.quantile(values, [0.1, 0.5, 0.9]).round(3)
        print(f"{name}: mean {np.mean(values):.3f}; 10, 50, 90% {spread}", flush=True)
    is_accurate = count == 1 or np.mean([row["error"] < 0.02 for row in rows]) >= 0.9
    is_fooled = verdicts["hard", "detected"] > len(rows) / 40
    return is_fooled or not is_accurate or max(missed.values(), default=0) > 0.1 * len(rows)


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
    seeds = range(args.first_seed, args.first_seed + args.samples)
    missed = sum(misses_limits(seeds, count) for count in (3, 1) if seeds)
    report_other_shapes()
    if args.mcsas:
        report_mcsas(range(0, 2 * args.mcsas, 2))  # the hard ones, which its S(q) can describe
    return int(misses_scaling() or missed > 0)


if __name__ == "__main__":
    sys.exit(main())
