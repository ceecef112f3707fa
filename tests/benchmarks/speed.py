"""Kernel speed, as ratios to a peer timed in the same run. Fails if a limit is missed."""

import argparse
import os
import sys
import tempfile
import time
import timeit
import tracemalloc
from functools import partial

import numpy as np

from tests.engines.compilers import tcc_environment

Q = np.geomspace(0.001, 0.5, 1000)
STATE = dict(volfraction=0.3, polydispersity=0.3)
DISTRIBUTIONS = ("schulz", "lognormal", "gaussian")


def call(model, q=Q, **values):
    from sasmodels.direct_model import call_kernel

    from tests.curves import compiled

    calculator = compiled(model).make_kernel([q])
    return lambda: call_kernel(calculator, values)


def stock(shape="sphere", distribution="schulz", q=Q):
    from tests.curves import wide_grid

    grid = wide_grid(0.3, distribution)
    return call(f"{shape}@stickyhardsphere", q, radius=50, volfraction=0.3, **grid)


def best_times(*calls, rounds=60):
    """Processor time, in turns, so that a busy moment of the machine hits every call alike."""
    seconds = partial(timeit.timeit, timer=time.process_time, number=2)
    return np.min([[seconds(f) / 2 for f in calls] for _ in range(rounds)], axis=0)


def peak_bytes(run):
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def mixscatter_peer():
    """With the fewest components that come within 1e-4."""
    import mixscatter
    from mixscatter.liquidstructure import PercusYevick
    from mixscatter.mixture import FlorySchulzMixture
    from mixscatter.scatteringmodel import SimpleSphere

    def structure(count):
        mixture = FlorySchulzMixture(count, mean_radius=50, shape_parameter=0.3**-2 - 1)
        liquid = PercusYevick(Q, mixture, volume_fraction_total=0.3)
        return mixscatter.measurable_structure_factor(liquid, SimpleSphere(Q, mixture, contrast=1))

    exact = call("shs_msa", adhesion=0, **STATE)()
    count = next(n for n in range(2, 300) if np.abs(structure(n) / exact - 1).max() < 1e-4)
    return count, lambda: structure(count)


# Each shape's length that the stock product spreads, and its values where the defaults are extreme
SHAPES = {
    "fuzzy_sphere": ("radius", {}),
    "vesicle": ("radius", {}),
    "core_shell_sphere": ("radius", {}),
    "ellipsoid": ("radius_equatorial", dict(radius_equatorial=50, radius_polar=100)),
    "core_shell_ellipsoid": ("radius_equat_core", {}),
    "cylinder": ("radius", {}),
    "core_shell_cylinder": ("radius", {}),
}


def shape_cases():
    """At width 0.2. Spheroids that stick have a kernel of their own, and a lower limit."""
    from tests.curves import wide_grid

    for shape, (length, own) in SHAPES.items():
        grid = {name.replace("radius", length): v for name, v in wide_grid(0.2).items()}
        own = own | dict(x_core=3) if shape == "core_shell_ellipsoid" else own
        for prefix, factor, state in (
            ("shs_msa", "stickyhardsphere", {}),
            ("charged_msa", "hayter_msa", dict(charge=10, concentration_salt=0.002)),
            ("charged_shs_msa", "hayter_msa", dict(charge=10, concentration_salt=0.002)),
        ):
            state = own | state | dict(volfraction=0.2)
            ours = call(f"{prefix}_{shape}", polydispersity=0.2, **state)
            limit = 0.5 if prefix == "shs_msa" and "ellipsoid" in shape else 1
            yield (
                f"{prefix}_{shape} / stock",
                ours,
                call(f"{shape}@{factor}", **state, **grid),
                limit,
                limit,
            )


def short_cases():
    """A fit's few q gain least from the table, and pay most for `prepare`."""
    from tests.curves import wide_grid

    q, state = np.geomspace(0.004, 0.4, 120), dict(volfraction=0.2, polydispersity=0.15)
    for n, name in list(enumerate(DISTRIBUTIONS))[1:]:
        ours = call("shs_msa_sphere", q, distribution=n, **state)
        yield f"120 q: sphere, {name} / stock", ours, stock("sphere", name, q), 1, 1
    for shape in ("sphere", "fuzzy_sphere", "vesicle", "ellipsoid", "core_shell_ellipsoid"):
        length, own = SHAPES.get(shape, ("radius", {}))
        grid = {name.replace("radius", length): v for name, v in wide_grid(0.15).items()}
        for prefix, factor, charge in (
            ("shs_msa", "stickyhardsphere", {}),
            ("charged_msa", "hayter_msa", dict(charge=10, concentration_salt=0.002)),
        ):
            ours = call(f"{prefix}_{shape}", q, **state, **own, **charge)
            peer = call(f"{shape}@{factor}", q, volfraction=0.2, **own, **charge, **grid)
            yield f"120 q: {prefix}_{shape} / stock", ours, peer, 1, 1


def cases():
    """Label, our call, the peer's call, and our limit over its time under gcc and tcc."""

    def sphere(**values):
        return call("shs_msa_sphere", **STATE, **values)

    for name, exponent in (("I", 0), ("II", 1)):
        ours = call("shs_msa", size_exponent=exponent, **STATE)
        yield f"shs_msa, Model {name} / hardsphere", ours, call("hardsphere", volfraction=0.3), 2, 4
        yield f"sphere, Model {name} / stock", sphere(size_exponent=exponent), stock(), 0.2, 0.25
    yield from shape_cases()
    micelle, coated = (
        call(f"shs_msa_{shape}", volfraction=0.2, polydispersity=0.2, **sizes)
        for shape, sizes in (
            ("polymer_micelle", dict(radius_core=60, rg=15)),
            ("core_shell_sphere", dict(radius=60, thickness=30)),
        )
    )
    yield "shs_msa_polymer_micelle / shs_msa_core_shell_sphere", micelle, coated, 1.5, 1.5
    from tests.curves import wide_grid

    for model in ("shs_msa", "shs_msa_sphere", "shs_msa_core_shell"):
        shape = "core_shell_sphere" if "shell" in model else "sphere"
        for n, name in enumerate(DISTRIBUTIONS):
            for exponent in (1, 1.5):
                ours = call(
                    model,
                    well_width=0.1,
                    closure=1,
                    distribution=n,
                    size_exponent=exponent,
                    **STATE,
                )
                yield (
                    f"{model}, {name}, exponent {exponent}, well / stock",
                    ours,
                    stock(shape, name),
                    1,
                    1,
                )
        closures = (call(model, closure=n, **STATE) for n in (1, 0))
        yield f"{model}: percus_yevick / msa", *closures, 1.1, 1.1
    for ratio in (0.05, 0.7, 2):
        ours = sphere(core_ratio=ratio, size_exponent=1.5)
        yield f"sphere, core_ratio {ratio}, exponent 1.5 / stock", ours, stock(), 0.5, 1
    for n, name in enumerate(DISTRIBUTIONS):
        for exponent in (1, 1.5):
            ours = call("shs_msa_core_shell", distribution=n, size_exponent=exponent, **STATE)
            peer = stock("core_shell_sphere", name)
            yield (
                f"core_shell, {name}, exponent {exponent} / stock",
                ours,
                peer,
                *((1.5, 2) if n else (1, 1)),
            )
    for n, name in list(enumerate(DISTRIBUTIONS))[1:]:
        for ratio, exponent in ((1, 1), (1, 1.5), (0.7, 1.5), (0.05, 1.5)):
            ours = sphere(distribution=n, core_ratio=ratio, size_exponent=exponent)
            label = f"sphere, {name}, core_ratio {ratio}, exponent {exponent} / stock"
            yield (
                label,
                ours,
                stock(distribution=name),
                *((3, 3) if ratio < 1 else ((1.2, 1.5)[n - 1], 2)),
            )
    for label, state in (("", {}), (", rescaled", dict(charge=100, volfraction=0.05))):
        state = STATE | dict(charge=20, concentration_salt=0.001) | state
        ours = call("charged_msa_sphere", **state)
        peer = call("sphere@hayter_msa", **wide_grid(state.pop("polydispersity")), **state)
        yield f"charged{label} / sphere@hayter_msa", ours, peer, 1, 1
    weak = STATE | dict(charge=10, concentration_salt=0.002)
    ours = call("charged_shs_msa_sphere", adhesion=0.4, **weak)
    grid = wide_grid(weak.pop("polydispersity"))
    yield (
        "charged and sticky / sphere@hayter_msa",
        ours,
        call("sphere@hayter_msa", **grid, **weak),
        1,
        1,
    )
    peer = call("sphere@two_yukawa", volfraction=0.3, **grid)
    yield "charged and sticky / sphere@two_yukawa", ours, peer, 1, 1
    yield from short_cases()
    near = np.linspace(0.9, 1.1, 1000) / 50
    for model in ("shs_msa", "shs_msa_sphere", "shs_msa_core_shell"):
        for n, name in enumerate(DISTRIBUTIONS):
            high, low = (call(model, qr * near, distribution=n, **STATE) for qr in (1e4, 10))
            yield f"{model}, {name}: qR 1e4 / qR 10", high, low, 3, 3
    for model in ("shs_msa_binary", "charged_msa_sphere", "charged_shs_msa_sphere"):
        high, low = (call(model, qr * near) for qr in (1e4, 10))
        yield f"{model}: qR 1e4 / qR 10", high, low, 3, 3
    spheroid = dict(radius_polar=80, radius_equatorial=40, polydispersity=0.15)
    for model in ("shs_msa_ellipsoid", "charged_msa_ellipsoid"):
        high, low = (call(model, qr * near, **spheroid) for qr in (1e4, 100))
        yield f"{model}: qR 1e4 / qR 100", high, low, 3, 3
    count, peer = mixscatter_peer()
    yield (
        f"shs_msa / mixscatter, {count} components",
        call("shs_msa", adhesion=0, **STATE),
        peer,
        0.01,
        0.01,
    )


def report_scaling():
    """The C cannot allocate (a test lists its imports), so Python's arrays are all the memory."""
    print(f"\n{'points':>8}{'ns per q':>10}{'peak bytes per q':>18}")
    for count in (10**3, 10**4, 10**5, 10**6):
        run = call("shs_msa_sphere", np.geomspace(0.001, 0.5, count), **STATE)
        (seconds,) = best_times(run, rounds=5)
        print(f"{count:8}{1e9 * seconds / count:10.0f}{peak_bytes(run) / count:18.1f}")


def report_species():
    from shs_msa_plugin import Fluid

    print(f"\n{'species':>8}{'ns per species and q':>22}{'peak MB':>9}")
    for count in (10**2, 10**3, 10**4):
        radii = np.linspace(20, 80, count)
        fluid = Fluid.from_histogram(
            radii=radii, counts=np.ones(count), volfraction=0.3, adhesion=0.2, size_exponent=0.5
        )
        run = partial(fluid.measurable_structure_factor, Q)
        (seconds,) = best_times(run, rounds=2)
        print(f"{count:8}{1e9 * seconds / (count * Q.size):22.0f}{peak_bytes(run) / 1e6:9.0f}")


def report_ratios(is_tcc, only):
    missed = 0
    title = f"{'tcc' if is_tcc else 'gcc'}: time of ours / time of peer"
    print(f"\n{title:62}{'ratio':>8}{'limit':>7}")
    for label, ours, peer, *limits in cases():
        if only in label:
            rounds = int(np.clip(0.5 / best_times(ours, peer, rounds=1).sum(), 3, 60))
            times = best_times(ours, peer, rounds=rounds)
            if times[0] > 0.9 * limits[is_tcc] * times[1]:  # so near that noise could decide
                times = np.minimum(times, best_times(ours, peer, rounds=5 * rounds))
            ratio = times[0] / times[1]
            is_missed = bool(ratio > limits[is_tcc])
            missed += is_missed
            print(f"{label:62}{ratio:8.3g}{limits[is_tcc]:7.2g}{'  MISSED' * is_missed}")
    return missed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tcc", action="store_true", help="compile both sides with tcc")
    parser.add_argument("--only", default="", help="the cases with this in their label")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            tcc_environment() if args.tcc else {}, SAS_DLL_PATH=folder, SAS_OPENCL="none"
        )
        missed = report_ratios(args.tcc, args.only)
        if not args.tcc and not args.only:
            report_scaling()
            report_species()
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
