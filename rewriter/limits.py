"""Bounds that keep hostile input cheap. They lie far above real use; docs/limits.md lists them."""

MAX_INPUT_CHARACTERS = 2_000_000
MAX_NESTING = 100
MAX_EXPONENT = 1000
MAX_OPERATOR_POWER = 100
MAX_DERIVATIVE_ORDER = 200
MAX_NUMBER_DIGITS = 4000
# Pairs of terms that one product or power in the input may multiply.
MAX_INPUT_PRODUCT = 500_000
MAX_CANDIDATE_TERMS = 500_000
MAX_INCLUDES = 1000
MAX_LIST_ITEMS = 100_000
# Firings in one run of the engine, unless the caller sets another bound.
DEFAULT_MAX_STEPS = 100_000
# Classifying parameters. A branch that needs more is reported as undecided.
MAX_BRANCHES = 2000
MAX_CONDITION_TERMS = 300
MAX_CONDITION_DEGREE = 60
MAX_MINOR_TERMS = 30_000
MAX_GROEBNER_COMPARISONS = 3_000_000
