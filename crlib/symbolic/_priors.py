"""Jeffreys and reference priors from an information matrix."""

from collections.abc import Sequence
from itertools import accumulate

import sympy as sp
from sympy.core.function import AppliedUndef

from crlib._errors import EstimationError
from crlib.symbolic._arguments import as_groups, as_information, as_symbols, check_namesakes
from crlib.symbolic._berger_bernardo import derive, eliminate
from crlib.symbolic._space import Space
from crlib.symbolic._tidy import tidy
from crlib.symbolic._time_limit import within
from crlib.symbolic._twins import Twins


def reference_prior(
    information: sp.MatrixBase,
    parameters: Sequence[sp.Symbol],
    groups: Sequence[Sequence[sp.Symbol]],
    *,
    space: Sequence[sp.Basic] = (),
    timeout: float | None = 30,
) -> sp.Expr:
    """Derive the Berger-Bernardo reference prior for an order of interest.

    Parameters
    ----------
    information : sympy.Matrix
        The expected information of a regular model. Symbols in it that are not parameters, such
        as a sample size, are constants.
    parameters : list of sympy.Symbol
        The parameters, in the order of the matrix's rows.
    groups : list of list of sympy.Symbol
        Each parameter once, in groups of equal interest, the most interesting first.
    space : list of inequalities, optional
        Limits that the information does not reveal, such as ``[low < high, high < 1]``.
    timeout : float or None, default 30
        Seconds after which to give up.

    Returns
    -------
    sympy.Expr
        The prior density without constant factors, positive on the parameter space. It may be
        improper, and whether the posterior is proper is a separate question.

    Raises
    ------
    crlib.EstimationError
        If the matrix is not symmetric and positive definite, if the answer may depend on the
        compact sets, or if an integral has no closed form that can be found in time.
    ValueError
        If the groups are not a partition of the parameters.

    Notes
    -----
    **The parameter space** is where the symbols' assumptions and ``space`` hold and the
    information is real, finite and positive definite. That finds :math:`(0, 1)`, :math:`(-1, 1)`
    and a simplex unaided. A symbol with no assumptions, at whose zero the information is infinite,
    is taken to be positive; declare it ``real=True`` to keep both sides. Constant factors such as
    ``n - 1`` are taken to be positive if they can be. Signs are read at 20,000 fixed points and
    are not proved, so state in ``space`` any limit that is extreme or not polynomial.

    **Compact sets.** An improper prior is a limit of priors on compact sets. The sets meant here
    are boxes in the parameters given, which keep a margin from any sloping side. The answer is
    the same however fast each side moves, or it is refused. Sets of another shape can give
    another prior, as they do for the product of two normal means.

    References
    ----------
    Berger, J. O. and Bernardo, J. M. (1992). Ordered group reference priors with application to
    the multinomial problem. *Biometrika* 79, 25-37.

    Examples
    --------
    >>> import sympy as sp
    >>> from crlib.symbolic import reference_prior
    >>> p, q = sp.symbols("p q", positive=True)
    >>> trinomial = sp.diag(1 / p, 1 / q) + sp.ones(2) / (1 - p - q)
    >>> reference_prior(trinomial, [p, q], [[p], [q]])
    1/(sqrt(p)*sqrt(q)*sqrt(1 - p)*sqrt(-p - q + 1))
    """
    return within(timeout, _reference_prior, information, parameters, groups, space)


def _reference_prior(
    information: sp.MatrixBase,
    parameters: Sequence[sp.Symbol],
    groups: Sequence[Sequence[sp.Symbol]],
    space: Sequence[sp.Basic],
) -> sp.Expr:
    matrix, groups = _by_interest(information, parameters, groups)
    limits = _as_limits(space, matrix, parameters)
    unknown = sp.Tuple(matrix, limits).atoms(AppliedUndef, sp.Integral, sp.Sum, sp.Indexed)
    if unknown:
        raise EstimationError(
            f"Cannot tell where the information is positive definite without a formula for "
            f"{min(map(str, unknown))}. Write it out, or use a plain symbol for a constant."
        )
    symbols = matrix.free_symbols | limits.free_symbols | set(parameters)
    twins = Twins(symbols)
    matrix, limits = twins.lend(_exact(matrix)), twins.lend(_exact(limits))
    groups = [[twins.lend(s) for s in group] for group in groups]
    unsigned = {twins.lend(s) for s in symbols if not s.is_real}

    pivots = [complement[-1, -1] for complement in eliminate(matrix)]
    region = Space(matrix, pivots, [s for group in groups for s in group], limits, unsigned)
    return twins.restore(derive(pivots, groups, region))


def jeffreys_prior(
    information: sp.MatrixBase,
    parameters: Sequence[sp.Symbol],
    *,
    space: Sequence[sp.Basic] = (),
    timeout: float | None = 30,
) -> sp.Expr:
    r"""Derive the Jeffreys prior, the square root of the information's determinant.

    For the ``information`` :math:`I` about the ``parameters`` :math:`\theta`,

    .. math::

        \pi(\theta) \propto \sqrt{\det I(\theta)}.

    It is the reference prior with all the parameters in one group.

    Parameters
    ----------
    information, parameters, space, timeout
        As for `reference_prior`.

    Returns
    -------
    sympy.Expr
        The prior density without constant factors, positive on the parameter space.

    Examples
    --------
    >>> import sympy as sp
    >>> from crlib.symbolic import jeffreys_prior
    >>> mu, sigma = sp.Symbol("mu", real=True), sp.Symbol("sigma", positive=True)
    >>> jeffreys_prior(sp.diag(1 / sigma**2, 2 / sigma**2), [mu, sigma])
    sigma**(-2)
    """
    return reference_prior(information, parameters, [parameters], space=space, timeout=timeout)


def conditional_information(
    information: sp.MatrixBase,
    parameters: Sequence[sp.Symbol],
    groups: Sequence[Sequence[sp.Symbol]],
) -> list[sp.Matrix]:
    r"""Return the matrices from which a reference prior is built.

    The matrix :math:`h_j` is the information on group :math:`j` when the earlier groups are known
    and the later are not. In blocks of the ``information`` :math:`I`, with :math:`r` for all the
    later groups,

    .. math::

        h_j = I_{jj} - I_{jr}\,I_{rr}^{-1}\,I_{rj}.

    Parameters
    ----------
    information, parameters, groups
        As for `reference_prior`.

    Returns
    -------
    list of sympy.Matrix
        One square matrix for each group.

    Examples
    --------
    >>> import sympy as sp
    >>> from crlib.symbolic import conditional_information
    >>> a, b = sp.symbols("a b", positive=True)
    >>> conditional_information(sp.Matrix([[a + b, b], [b, b]]), [a, b], [[a], [b]])
    [Matrix([[a]]), Matrix([[b]])]
    """
    matrix, groups = _by_interest(information, parameters, groups)
    complements = eliminate(_exact(matrix))
    sizes = [len(group) for group in groups]
    return [
        complements[end - 1][-size:, -size:].applyfunc(tidy)
        for size, end in zip(sizes, accumulate(sizes), strict=True)
    ]


def _by_interest(
    information: sp.MatrixBase,
    parameters: Sequence[sp.Symbol],
    groups: Sequence[Sequence[sp.Symbol]],
) -> tuple[sp.ImmutableMatrix, list[list[sp.Symbol]]]:
    """Check the arguments, and put the rows and columns in the order of the groups."""
    parameters = as_symbols(parameters, "parameters")
    checked = as_groups(groups, parameters)
    order = [parameters.index(s) for group in checked for s in group]
    return as_information(information, parameters).extract(order, order).as_immutable(), checked


def _exact(expression: sp.Basic) -> sp.Basic:
    """Read 0.1 as 1/10: polynomials with rounded coefficients do not factorise."""
    return expression.xreplace(
        {f: sp.nsimplify(f, rational=True) for f in expression.atoms(sp.Float)}
    )


def _as_limits(
    space: Sequence[sp.Basic], matrix: sp.MatrixBase, parameters: Sequence[sp.Symbol]
) -> sp.Tuple:
    """Turn inequalities into expressions that must be positive."""
    limits = []
    for item in space if isinstance(space, list | tuple) else [space]:
        for inequality in item.args if isinstance(item, sp.And) else [item]:
            if isinstance(inequality, sp.Lt | sp.Le | sp.Gt | sp.Ge):
                limits.append(inequality.gts - inequality.lts)
            elif inequality is sp.false:
                raise ValueError("An inequality in space contradicts its symbols' assumptions.")
            elif inequality is not sp.true:  # SymPy turns p > 0 into true if p is positive
                raise TypeError(f"space must be a list of inequalities, not {inequality!r}.")
    check_namesakes(sp.Tuple(*limits), [*parameters, *matrix.free_symbols])
    return sp.Tuple(*limits)
