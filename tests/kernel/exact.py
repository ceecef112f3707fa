"""Eqs. (f9) and (f10) for Schulz sizes in 150 digits, where no cancellation matters.

A function of the diameter is a list of terms (coefficient, power, frequency).
"""

import mpmath as mp


def times(*functions):
    product = [(1, 0, 0)]
    for function in functions:
        product = [(a * b, p + r, v + w) for a, p, v in product for b, r, w in function]
    return product


def sine(frequency, power=0, factor=1):
    return [(factor / 2j, power, frequency), (-factor / 2j, power, -frequency)]


def sphere(z):
    """sigma^3 j1(z sigma)/(z sigma)"""
    return sine(z, factor=z**-3) + [(-1 / (2 * z**2), 1, sign * z) for sign in (1, -1)]


@mp.workdps(150)
def structure(k, volfraction, polydispersity, adhesion, size_exponent=1, core_ratio=1, average=0):
    """S_M or S_NN, with k in units of the inverse mean diameter."""
    k, eta, width, exponent = map(mp.mpf, (k or 1e-15, volfraction, polydispersity, size_exponent))

    def twisted(p, w):
        if not width:
            return mp.expj(w)
        a = width**-2
        return mp.rf(a, p) / a**p * (1 - 1j * w / a) ** -(a + p)

    def mean(*functions):
        return mp.fsum(c * twisted(p, w) for c, p, w in times(*functions))

    sigma, y, phase = [(1, 1, 0)], [(mp.sqrt(adhesion), exponent, 0)], [(1, 0, k / 2)]
    rho, void = 6 * eta / mp.pi / twisted(3, 0), 1 - eta
    form = [(1, 0, 0)] if average else sphere(core_ratio * k / 2)
    columns = [
        times([(mp.pi / (2 * void), 0, 0)], sphere(k / 2)),
        sine(k / 2, 1, mp.pi / (void * k)),
        times(y, sine(k / 2, 0, -4 * mp.pi / k)),
    ]
    rows = [[(1, 0, 0)], sigma, y]
    matrix = mp.eye(3) + rho * mp.matrix([[mean(phase, r, c) for c in columns] for r in rows])
    matrix[0, 1] += 1j * k / 2 - mp.pi * rho * twisted(2, 0) / (2 * void)
    matrix[0, 2] += 2 * mp.pi * rho * mean(sigma, y)
    c = [1, *mp.lu_solve(matrix, [-rho * mean(phase, r, form) for r in rows])]
    terms = list(zip(c, [form, *columns], strict=True))
    total = mp.fsum(a * mp.conj(b) * mean(f, g) for a, f in terms for b, g in terms)
    return float(mp.re(total / mean(form, form)))
