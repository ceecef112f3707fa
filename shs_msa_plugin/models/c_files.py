"""The runs of files in c_kernels that several models have, each in the order that compiles."""

_SCHULZ = ["arithmetic.c", "sizes/moments.c", "sizes/sizes.c", "sizes/schulz.c"]
_AVERAGES = ["sizes/setup.c", "sizes/nodes.c", "averages/columns.c", "averages/particle.c"]
_AVERAGES += ["averages/averages.c", "averages/size_sum.c"]
SCHULZ_SIZES = [*_SCHULZ, "sizes/only_schulz.c", *_AVERAGES]
ANY_SIZES = [*_SCHULZ, "sizes/lognormal.c", "sizes/gaussian.c", "sizes/choice.c", *_AVERAGES]
CLOSED_FORMS = ["averages/schulz_series.c", "averages/schulz_filled.c"]
ANY_AVERAGE = [*ANY_SIZES, *CLOSED_FORMS, "averages/contour_sum.c", "averages/choice.c"]

DETERMINANT = ["theory/units.c", "table.c", "theory/determinant.c"]
STICKY = ["theory/closure.c", "theory/sticky.c", "theory/well.c"]
ONE_POPULATION = [*DETERMINANT, *STICKY, "theory/one_population.c"]
HOMOGENEOUS = [*ANY_AVERAGE, "averages/schulz_cores.c", *ONE_POPULATION, "theory/homogeneous.c"]

SCREENING = ["theory/roots.c", "theory/screening.c"]
CHARGES = ["theory/yukawa.c", "theory/ions.c", "theory/charged_nodes.c"]
SCREENED_SCHULZ = [*SCHULZ_SIZES, "averages/contour_sum.c", *DETERMINANT, *SCREENING]

SPHEROIDS = ["arithmetic.c", "sizes/ladder.c", "sizes/kinds.c", "averages/columns.c"]
SPHEROIDS += ["theory/units.c", "table.c", "theory/well.c", "theory/convex.c"]
SPHEROIDS += ["spheroids/orientations.c", "spheroids/surface.c", "spheroids/mixture.c"]
