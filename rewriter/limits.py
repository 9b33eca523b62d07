"""Bounds that keep hostile input cheap. They lie far above real use; docs/limits.md lists them."""

MAX_INPUT_CHARACTERS = 2_000_000
# Names, numbers and signs.
MAX_INPUT_TOKENS = 600_000
MAX_NESTING = 100
MAX_MACRO_CHARACTERS = 100_000
MAX_FACTORS = 1000
MAX_EXPONENT = 1000
MAX_OPERATOR_POWER = 100
# The order of the denominator of one inverse, or of a power of one.
MAX_INVERSE_ORDER = 60
# An operator with inverses: its normal forms, and its factors and brackets in a row.
MAX_FRACTION_PARTS = 2000
MAX_FRACTION_HEIGHT = 100
# The terms of a coefficient of a series, times the coefficients that are still to come.
MAX_SERIES_TERMS = 300_000
MAX_DERIVATIVE_ORDER = 200
# Functions and roots inside each other, as in exp(sqrt(1 + exp(u))).
MAX_GENERATOR_DEPTH = 5
MAX_ARGUMENT_TERMS = 24
# Of the angles in sines and cosines, over their greatest common divisor.
MAX_ANGLE_MULTIPLE = 60
# The q of a q-th root that stands in a sum in a denominator.
MAX_ROOT_IN_DENOMINATOR = 12
MAX_TIME_ORDER = 8
# The k in D_x^k u_t = F.
MAX_MIXED_ORDER = 8
MAX_SHIFT = 100
MAX_NUMBER_DIGITS = 4000
# Terms that one derivative of high order may be expected to have.
MAX_DERIVATIVE_TERMS = 100_000
# Units of algebra/work.py for one formula, and for each name, number and operation in it.
MAX_FORMULA_WORK = 7_000_000
WORK_PER_PART = 300
OWN_RULES_WORK_FACTOR = 30
SERIES_WORK_FACTOR = 10
# Pairs of terms that one product or power in the input may multiply.
MAX_INPUT_PRODUCT = 500_000
MAX_CANDIDATE_TERMS = 500_000
# In one equation of a search without weights. algebra/linear/modular.py allows no more.
MAX_OPEN_UNKNOWNS = 3000
# A rank, or a bound on a degree, in such a search.
MAX_WEIGHTLESS_BOUND = 24
# Of a symmetry from which the operator of an equation with mixed derivatives is to come.
MAX_SYMMETRY_TERMS = 700
MAX_EQUATIONS = 200
MAX_PARAMETERS_IN_COEFFICIENT = 1000
# A rank, a weight, a gap or a count.
MAX_OPTION = 1000
MAX_LAW_INDEX = 100
MAX_INCLUDES = 1000
MAX_LIST_ITEMS = 100_000
# Passes of loops and calls of own functions in one script, and such calls inside each other.
MAX_REPETITIONS = 20_000
MAX_CALL_DEPTH = 20
# Firings in one run of the engine, unless the caller sets another bound.
DEFAULT_MAX_STEPS = 100_000
# Classifying parameters. A branch that needs more is reported as undecided.
MAX_BRANCHES = 2000
MAX_CONDITION_TERMS = 300
MAX_CONDITION_DEGREE = 60
MAX_MINOR_TERMS = 30_000
MAX_GROEBNER_COMPARISONS = 3_000_000
