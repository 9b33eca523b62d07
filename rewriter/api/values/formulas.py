"""The public values: systems, expressions and operators. All are immutable, hashable, picklable."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar, Unpack

from rewriter import limits
from rewriter.algebra.functions import numerics
from rewriter.algebra.functions.function import ZERO, Function, Vector
from rewriter.algebra.scalars.arithmetic import PI_NAME
from rewriter.api.printable import Printable
from rewriter.api.registry import Settings, Text
from rewriter.api.settings import computing, name_list, whole_number
from rewriter.api.values.arithmetic import NO_PLACE, Arithmetic, exact_exponent
from rewriter.api.values.inputs import as_tree, unwrapped
from rewriter.api.values.scope import Scope
from rewriter.budget import note, stage
from rewriter.engine import formulas
from rewriter.engine.run import MIXED_CALCULI
from rewriter.engine.words import D_X
from rewriter.errors import InputError, NotLocalError
from rewriter.export import json_data
from rewriter.export.document import Document, Equations, Formula, vector_tree
from rewriter.export.json_data import Json
from rewriter.integrability.model.charts import Chart, on_coefficients
from rewriter.integrability.model.linearized import image_on
from rewriter.integrability.model.options import Options
from rewriter.integrability.model.system import Evolution
from rewriter.notation.text import positive_notes, to_text
from rewriter.operators import evaluation, fraction, operands, series, substitution
from rewriter.operators.evaluation import Evaluator
from rewriter.operators.matrix import Matrix
from rewriter.operators.operands import Value
from rewriter.operators.series import AnyOperator, Series
from rewriter.operators.substitution import Subject
from rewriter.syntax.trees import names_in

# Any stands for SymPy's classes, which are not typed.
ExpressionLike: TypeAlias = "Expression | Text | int | Fraction | list[Any] | tuple[Any, ...] | Any"
OperatorLike: TypeAlias = "Operator | ExpressionLike"
_Read = TypeVar("_Read")
# A value without a system equals one in a system that defines its m, so m needs a likely hash.
_USUAL_DEFINITIONS = {"m": Function.variable("u") - Function.variable("u", 2)}


@dataclass(frozen=True, repr=False)
class System(Printable):
    """Evolution equations as they were understood. `rewriter.system` makes one."""

    _system: Evolution
    _scope: Scope = field(compare=False)
    _declared: Options = Options()

    def __hash__(self) -> int:
        return hash((self.fields, _hash_of(self._system.flows, self._scope)))

    @property
    def fields(self) -> tuple[str, ...]:
        """The dependent variables, in the order of components and of a matrix's rows."""
        return self._system.rows

    @property
    def parameters(self) -> tuple[str, ...]:
        """The constants in the equations, which are taken to be nonzero."""
        return self._system.parameters

    @property
    def right_sides(self) -> Expression:
        """F in u_t = F, with one component for each field; N in B(u_t) = N."""
        chart = self._system.chart
        return Expression(tuple(chart.expanded(n) for _, n in self._system.sides()), self._scope)

    def to_sympy(self) -> list[Any]:
        """One `Eq` for each field."""
        from rewriter.api.sympy.output import equations_to_sympy

        return equations_to_sympy(Equations(self._system), self._scope)

    def __str__(self) -> str:
        return "\n".join(line.strip() for line in self.format().splitlines())

    def _document(self) -> Document:
        return [Equations(self._system)]

    def _data(self) -> Json:
        return json_data.system_data(self._system)


@dataclass(frozen=True, repr=False)
class Expression(Arithmetic):
    """A differential function, or a vector of them. Indices start at 0.

    It has `+ - * / **`; a vector can be added to a vector, and multiplied by a function.
    """

    _vector: Vector
    _scope: Scope = field(compare=False)
    _op_priority = 100

    def __hash__(self) -> int:
        return _hash_of(self._vector, self._scope)

    def to_sympy(self) -> Any:
        """A SymPy expression, or a column `Matrix` of them, in the caller's own symbols.

        A name that came as text becomes `Symbol("alpha")` or `Function("u")(x, t)`.
        """
        from rewriter.api.sympy.output import vector_to_sympy

        return vector_to_sympy(self._vector, self._scope)

    # With this, SymPy's functions take an expression as it is.
    _sympy_ = to_sympy

    def subs(self, name: Any, value: ExpressionLike, **settings: Unpack[Settings]) -> Expression:
        """With the value in place of a field, in its derivatives too, or of a parameter."""
        return Expression(*_substituted(self, self._vector, name, value, settings))

    def coefficient(self, power: int, *, of: Any, **settings: Unpack[Settings]) -> Expression:
        """What stands at this power of the parameter `of`."""
        return Expression(*_at_power(self, self._vector, of, power, settings))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Expression):
            return NotImplemented
        system = self._scope.system or other._scope.system
        if not (system and system.chart.definitions) or len(self) != len(other):
            return self._vector == other._vector
        # A long result is kept in terms of m = u - u_2x.
        pairs = zip(self._vector, other._vector, strict=True)
        return all(a == b or system.shown(a) == system.shown(b) for a, b in pairs)

    def __len__(self) -> int:
        return len(self._vector)

    def __getitem__(self, index: int) -> Expression:
        if isinstance(index, slice):
            raise TypeError("an expression has components, but no slices")
        return Expression((self._vector[index],), self._scope)

    def __iter__(self) -> Iterator[Expression]:
        return (Expression((component,), self._scope) for component in self._vector)

    def __bool__(self) -> bool:
        return any(self._vector)

    def __str__(self) -> str:
        return to_text(vector_tree(self._printed()))

    def __neg__(self) -> Expression:
        return Expression(tuple(-component for component in self._vector), self._scope)

    def __pow__(self, exponent: int | Fraction) -> Expression:
        if len(self) > 1:
            raise InputError("a vector has no powers")
        return self._holding(formulas.power(self._vector[0], exact_exponent(exponent), NO_PLACE))

    def _shown(self) -> Vector:
        """With the names that the system defines, for a document that gives their definitions."""
        own = self._scope.system
        return tuple(map(own.shown, self._vector)) if own else self._vector

    def _printed(self) -> Vector:
        return self._shown() if self._scope.has_carriers else self._vector

    def _read(self, given: object, scope: Scope) -> Expression:
        return read_expression(given, scope)

    def _value(self) -> Value:
        return self._vector if len(self) > 1 else self._vector[0]

    def _holding(self, value: Value) -> Expression:
        assert isinstance(value, int | Function | list | tuple)
        vector = value if isinstance(value, tuple) else (formulas.function(value, NO_PLACE),)
        return Expression(vector, self._scope)

    def _functions(self) -> Iterable[Function]:
        return self._vector

    def _document(self) -> Document:
        return [Formula("G", self._printed(), is_lattice=self._scope.names.is_lattice)]

    def _data(self) -> Json:
        return {"components": json_data.components_data(self._printed())}


@dataclass(frozen=True, repr=False, eq=False)
class Operator(Arithmetic):
    """An operator, or a square matrix of them. Equal operators compare equal.

    It is in normal form, unless it holds an inverse or a root, or is a series. A series knows
    where it ends, and equals the exact operator that has just its known terms.

    It has `+ - * / **`, where a product is a composition and a scalar beside a matrix is diagonal.
    It keeps the rules and the names with which it was made. `R[0, 1]` is an entry.
    """

    _matrix: AnyOperator
    _scope: Scope
    # The result of `normalize --series` is printed without its O(...).
    _hides_error: bool = False
    _op_priority = 101

    @property
    def size(self) -> int:
        """The number of rows."""
        return self._matrix.size

    def adjoint(self) -> Operator:
        """The formal adjoint, in which D_x becomes -D_x, and a matrix is transposed."""
        with computing({}, scope=self._scope):
            return Operator(self._matrix.adjoint(), self._scope)

    def series(self, depth: int, **settings: Unpack[Settings]) -> Operator:
        """The series down to D_x^-depth, or on a lattice to S^-depth."""
        lowest = _whole(depth, "the depth of a series")
        calculus = evaluation.calculus_in(self._scope.names)
        return self._made(lambda own: series.expanded(own, lowest, calculus), settings)

    def root(self, degree: int, depth: int, **settings: Unpack[Settings]) -> Operator:
        """The root of this degree, as a series down to D_x^-depth."""
        exponent = Fraction(1, _whole(degree, "the degree of a root", least=1))
        lowest = _whole(depth, "the depth of a series")
        return self._made(
            lambda own: series.expanded(series.power(own, exponent), lowest), settings
        )

    def subs(self, name: Any, value: ExpressionLike, **settings: Unpack[Settings]) -> Operator:
        """With the value in place of a field, in its derivatives too, or of a parameter."""
        return Operator(*_substituted(self, self._matrix, name, value, settings))

    def coefficient(
        self, power: int, *, of: Any = None, **settings: Unpack[Settings]
    ) -> Expression | Operator:
        """The function at D_x^power in the series, or the matrix of them; an error if unknown.

        With `of`, the operator that stands at this power of that parameter.
        """
        if of is not None:
            return Operator(*_at_power(self, self._matrix, of, power, settings))
        wanted = _whole(power, "the power")
        found = self._made(lambda own: series.coefficient(own, wanted), settings)
        return found if self.size > 1 else Expression((ZERO,), self._scope)._holding(found._value())

    def residue(self, **settings: Unpack[Settings]) -> Expression | Operator:
        """The coefficient of D_x^-1."""
        return self.coefficient(-1, **settings)

    def positive_part(self, **settings: Unpack[Settings]) -> Operator:
        """The terms of order 0 and more, as an exact operator."""
        return self._made(series.positive_part, settings)

    def order(self) -> int:
        """The highest power of D_x in the series. Zero has none."""
        with computing({}, scope=self._scope), evaluation.series_allowance():
            return series.order_of(self._matrix)

    def apply(self, to: ExpressionLike, **settings: Unpack[Settings]) -> Expression:
        """The image of a function or a vector, with constants of integration zero.

        Raises `NotLocalError` where an integrand is no total derivative.
        """
        with computing(settings, scope=self._scope.joined(own_scope(to))) as scope:
            argument = read_expression(to, scope)
            acting = read_operator(self, argument._scope)._exact("apply")
            image = image_on(argument._scope.system, acting, argument._vector)
        if not image.is_local:
            raise NotLocalError(image.complaint())
        return Expression(image.local, argument._scope)

    def to_sympy(self, on: Any = None) -> Any:
        """The operator acting on SymPy expressions, with each D_x^-1 an unevaluated `Integral`.

        By default it acts on `f(x, t)`, and a matrix on `f1(x, t)`, `f2(x, t)`, ... With other
        inverses it gives a pair: the image, and the equations of the new functions in it.
        """
        from rewriter.api.sympy.output import action_to_sympy

        return action_to_sympy(self._matrix, self._scope, on)

    def __getitem__(self, place: tuple[int, int]) -> Operator:
        if not isinstance(place, tuple) or [type(index) for index in place] != [int, int]:
            raise TypeError("an entry has a row and a column, as in R[0, 1]")
        with computing({}, scope=self._scope):
            return self._holding(series.entry(self._matrix, *place))

    # Python would otherwise iterate with `__getitem__`.
    __iter__ = None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Operator):
            return NotImplemented
        ours = self._without_definitions(other._scope)
        theirs = other._without_definitions(self._scope)
        # Generators have several spellings, as cosh(u) and exp(u) show.
        is_canonical = all(type(m) is Matrix and m.is_free_of_generators for m in (ours, theirs))
        if ours == theirs or ours.size != theirs.size or is_canonical:
            return ours == theirs
        with computing({}, scope=self._scope):
            return series.are_equal(ours, theirs)

    def __hash__(self) -> int:
        # Equal operators can differ in form, but not in their differential part.
        with computing({}, scope=self._scope):
            terms = series.differential_terms(self._matrix)
        places = tuple((place, whole.tail) for place, whole in terms)
        return hash((places, _hash_of((whole.left for _, whole in terms), self._scope)))

    def __bool__(self) -> bool:
        with computing({}, scope=self._scope):
            return bool(self._matrix)

    def __str__(self) -> str:
        return to_text(self._printed().tree())

    def __neg__(self) -> Operator:
        with computing({}, scope=self._scope):
            return Operator(-self._matrix, self._scope)

    def __pow__(self, exponent: int | Fraction) -> Operator:
        with computing({}, scope=self._scope):
            return self._holding(operands.power(self._value(), exact_exponent(exponent), NO_PLACE))

    def _made(self, make: Callable[[AnyOperator], AnyOperator], settings: Settings) -> Operator:
        with computing(settings, scope=self._scope) as scope, stage("series"):
            own = read_operator(self, scope)
            with evaluation.series_allowance():
                return Operator(make(own._matrix), own._scope)

    def _exact(self, purpose: str) -> fraction.Exact:
        """A normal form or a fraction. Series and roots are refused."""
        return series.exact(self._matrix, purpose)

    def _normal_form(self, purpose: str) -> Matrix:
        """Fractions are refused too."""
        found = self._exact(purpose)
        if not isinstance(found, Matrix):
            raise InputError(f"{purpose} takes no operator with an inverse other than an integral")
        return found

    def _shown(self) -> AnyOperator:
        """With the names that the system defines, for a document that gives their definitions."""
        system = self._scope.system
        if system is None or not system.definitions or isinstance(self._matrix, Series):
            return self._matrix
        with computing({}, scope=self._scope):
            return system.shown_operator(self._matrix)

    def _without_definitions(self, scope: Scope) -> AnyOperator:
        """An operator in m that was read without a system, in the fields of one that defines m."""
        own = self._matrix
        if self._scope.system or not (scope.system and scope.system.definitions):
            return own
        chart = Chart(dict(scope.system.definitions), scope.system.fields)
        with computing({}, scope=scope):
            return own if isinstance(own, Series) else own.map(on_coefficients(chart.expanded))

    def _printed(self) -> AnyOperator:
        own = self._shown() if self._scope.has_carriers else self._matrix
        return own.known if self._hides_error and isinstance(own, Series) else own

    def _read(self, given: object, scope: Scope) -> Operator:
        return read_operator(given, scope)

    def _value(self) -> Value:
        return operands.unwrapped(self._matrix)

    def _holding(self, value: Value) -> Operator:
        return Operator(operands.settled(value), self._scope)

    def _functions(self) -> Iterable[Function]:
        return self._matrix.functions()

    def _document(self) -> Document:
        return [Formula("R", self._printed(), is_lattice=self._scope.names.is_lattice)]

    def _data(self) -> Json:
        return {"operator": json_data.operator_data(self._shown())}


def _hash_of(functions: Iterable[Function], scope: Scope) -> int:
    """Equal functions can be spelt in different generators, and in defined names or without."""
    definitions = dict(scope.system.definitions) if scope.system else {}
    return numerics.fingerprint(functions, _USUAL_DEFINITIONS | definitions)


def _substituted(
    own: Expression | Operator, subject: Subject, name: Any, value: Any, settings: Settings
) -> tuple[Any, Scope]:
    with computing(settings, scope=own._scope.joined(own_scope(value))) as scope:
        key, names = _one_name(name), scope.names
        is_pi = key == PI_NAME and not names.is_function(key)
        if is_pi or key in (*names.letters, *names.arbitrary, "i", "I"):
            raise InputError(f"{key} is neither a field nor a parameter")
        # A field's value may bring in other fields, as in the Miura map u = v_x - v^2.
        new = read_expression(value, scope.opened() if names.is_function(key) else scope)
        if len(new) > 1:
            raise InputError("a function or a constant is expected, not a vector")

        def replaced(evaluator: Evaluator) -> Subject:
            with evaluator.arithmetic(NO_PLACE):
                return substitution.replaced(subject, key, new._vector[0])

        found, signs = _evaluated(Scope(), replaced)
    fields = {v.name for v in new._vector[0].variables() if v.is_jet}
    scope = scope.merged(new._scope) if all(map(names.is_function, fields)) else new._scope
    return found, replace(scope, positives=scope.positives.without(key) + signs.positives)


def _at_power(
    own: Expression | Operator, subject: Subject, name: Any, power: int, settings: Settings
) -> tuple[Any, Scope]:
    with computing(settings, scope=own._scope) as scope:
        key = _one_name(name)
        if scope.names.is_function(key) or key in scope.names.letters:
            raise InputError(f"{key} is no parameter here")
        return substitution.parameter_coefficient(subject, key, _whole(power, "the power")), scope


def _one_name(given: Any) -> str:
    return str(given) if str(given) in ("x", "t") else name_list([given], "a substitution")[0]


def _whole(value: object, meaning: str, least: int = -limits.MAX_OPTION) -> int:
    found = whole_number(value, meaning, least=least)
    if found is None:
        raise InputError(f"{meaning} must be a whole number")
    return found


def own_scope(*values: object) -> Scope:
    """The scope that the values bring with them; text brings none."""
    scope = Scope()
    for value in map(unwrapped, values):
        if isinstance(value, System | Expression | Operator):
            scope = scope.joined(value._scope)
    return scope


def read_operator(given: OperatorLike, scope: Scope, depth: int | None = None) -> Operator:
    given = unwrapped(given)
    if isinstance(given, Expression) and len(given) == 1:
        given = Operator(operands.as_operator(given._value()), given._scope)
    if isinstance(given, Operator) and _fits(given, given.size, scope):
        matrix = given._matrix
        if given._scope.rules is not scope.rules:
            matrix = series.renormalized(matrix)
        if depth is not None:
            with evaluation.series_allowance():
                matrix = series.expanded(matrix, depth, evaluation.calculus_in(scope.names))
        return Operator(matrix, scope.merged(given._scope))
    tree, scope = as_tree(given, scope)
    matrix, scope = _evaluated(scope, lambda reader: reader.operator(scope.resolved(tree), depth))
    return Operator(matrix, replace(scope, constants=scope.constants | matrix.parameters()))


def read_expression(given: ExpressionLike, scope: Scope) -> Expression:
    given = unwrapped(given)
    if isinstance(given, Expression) and _fits(given, len(given), scope):
        return Expression(given._vector, scope.merged(given._scope))
    tree, scope = as_tree(given, scope)
    return Expression(*_evaluated(scope, lambda reader: reader.vector(scope.resolved(tree))))


def _evaluated(scope: Scope, read: Callable[[Evaluator], _Read]) -> tuple[_Read, Scope]:
    """The value, and the scope with the signs that were chosen for it."""
    evaluator = scope.evaluator()
    value = evaluator.in_one_region(lambda: read(evaluator))
    for sentence in positive_notes(evaluator.region.positives.stated):
        note(sentence)
    return value, replace(scope, positives=scope.positives + evaluator.region.positives)


def _fits(value: Expression | Operator, size: int, scope: Scope) -> bool:
    if size > 1 and value._scope.system:
        scope.require_order(value._scope.system.rows)
    scope, own = scope.merged(value._scope), value._scope.names
    if isinstance(value, Operator) and scope.names.is_lattice != own.is_lattice:
        letters = names_in(value._matrix.tree())
        if letters & {D_X, *own.fixed}:
            raise InputError(MIXED_CALCULI)
    return scope.fits(value._functions(), value._scope)
