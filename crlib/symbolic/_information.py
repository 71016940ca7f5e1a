"""The score and the information, from a log-likelihood."""

from collections.abc import Mapping, Sequence

import sympy as sp

from crlib._errors import EstimationError
from crlib.symbolic._arguments import as_expression, as_symbols, check_namesakes
from crlib.symbolic._expectation import as_support, expectations
from crlib.symbolic._tidy import tidy
from crlib.symbolic._time_limit import within
from crlib.symbolic._twins import Twins


def score(loglik: sp.Expr, parameters: Sequence[sp.Symbol]) -> sp.Matrix:
    r"""Return the score: the column of first derivatives of a log-likelihood.

    For ``loglik`` :math:`\ell` and ``parameters`` :math:`\theta`,

    .. math::

        U_i = \frac{\partial\ell}{\partial\theta_i}.

    Parameters
    ----------
    loglik : sympy.Expr
        The log-likelihood, of one observation or of a sample.
    parameters : list of sympy.Symbol
        The parameters, in the order wanted for the rows.

    Returns
    -------
    sympy.Matrix

    Examples
    --------
    >>> import sympy as sp
    >>> from crlib.symbolic import score
    >>> rate, t = sp.symbols("rate t", positive=True)
    >>> score(sp.log(rate) - rate * t, [rate])
    Matrix([[-t + 1/rate]])
    """
    loglik, parameters = as_expression(loglik, "loglik"), as_symbols(parameters, "parameters")
    check_namesakes(loglik, parameters)
    return sp.Matrix([loglik.diff(parameter) for parameter in parameters])


def observed_information(loglik: sp.Expr, parameters: Sequence[sp.Symbol]) -> sp.Matrix:
    r"""Return the observed information: minus the second derivatives of a log-likelihood.

    For ``loglik`` :math:`\ell` and ``parameters`` :math:`\theta`,

    .. math::

        J_{ij} = -\frac{\partial^2\ell}{\partial\theta_i\,\partial\theta_j}.

    Parameters
    ----------
    loglik, parameters
        As for `score`.

    Returns
    -------
    sympy.Matrix

    Examples
    --------
    >>> import sympy as sp
    >>> from crlib.symbolic import observed_information
    >>> rate, failures, exposure = sp.symbols("rate failures exposure", positive=True)
    >>> observed_information(failures * sp.log(rate) - rate * exposure, [rate])
    Matrix([[failures/rate**2]])
    """
    return -score(loglik, parameters).jacobian(list(parameters))


def fisher_information(
    loglik: sp.Expr,
    parameters: Sequence[sp.Symbol],
    support: Mapping[sp.Symbol | tuple[sp.Symbol, ...], object],
    *,
    timeout: float | None = 30,
) -> sp.Matrix:
    r"""Derive the expected information in one observation.

    For ``loglik`` :math:`\ell` and ``parameters`` :math:`\theta`,

    .. math::

        I_{ij} = -E\left[\frac{\partial^2\ell}{\partial\theta_i\,\partial\theta_j}\right].

    The observation's density is :math:`e^\ell`, so only the values that it can take are needed.

    Parameters
    ----------
    loglik : sympy.Expr
        The log-density of one observation. Keep the terms that hold only data, such as
        ``-log(factorial(k))``; a constant such as ``-log(2*pi)/2`` may be left out.
    parameters : list of sympy.Symbol
        The parameters, in the order wanted for the rows. Declare the positive ones as positive.
    support : dict
        The values of each data symbol: a ``sympy.Interval``, ``sympy.Reals``,
        ``sympy.Naturals0``, ``sympy.Naturals`` or a list. A tuple of symbols takes a list of
        tuples, as in ``{(d1, d2): [(0, 0), (1, 0), (0, 1)]}`` for the indicators of three causes.
    timeout : float or None, default 30
        Seconds after which to give up.

    Returns
    -------
    sympy.Matrix
        Multiply it by :math:`n` for :math:`n` independent observations.

    Raises
    ------
    crlib.EstimationError
        If ``exp(loglik)`` is not a density on the support, the model is not regular, or an
        expectation has no finite closed form that can be found in time.

    Examples
    --------
    An exponential time to failure, and whether the first of two causes was to blame:

    >>> import sympy as sp
    >>> from crlib.symbolic import fisher_information
    >>> a, b, t, d = sp.symbols("a b t d", positive=True)
    >>> loglik = d * sp.log(a) + (1 - d) * sp.log(b) - (a + b) * t
    >>> fisher_information(loglik, [a, b], {t: sp.Interval(0, sp.oo), d: [0, 1]})
    Matrix([
    [1/(a*(a + b)),             0],
    [            0, 1/(b*(a + b))]])
    """
    return within(timeout, _fisher_information, loglik, parameters, support)


def _fisher_information(
    loglik: sp.Expr,
    parameters: Sequence[sp.Symbol],
    support: Mapping[sp.Symbol | tuple[sp.Symbol, ...], object],
) -> sp.Matrix:
    loglik, parameters = as_expression(loglik, "loglik"), as_symbols(parameters, "parameters")
    outcomes, ranges = as_support(support, loglik, parameters)
    corners = loglik.atoms(sp.Abs, sp.Max, sp.Min, sp.sign, sp.Heaviside, sp.floor)
    corners |= {pair.cond for case in loglik.atoms(sp.Piecewise) for pair in case.args}
    if any(corner.has(*parameters) for corner in corners):
        raise EstimationError("The model is not regular: loglik is not smooth in a parameter.")
    # Every symbol is real, and one whose logarithm is taken must be positive.
    free = loglik.free_symbols - set(ranges).union(*outcomes)
    twins = Twins(free, positive=[s for s in free if loglik.has(sp.log(s))])
    loglik, parameters = twins.lend(loglik), [twins.lend(s) for s in parameters]
    outcomes = [{x: twins.lend(value) for x, value in each.items()} for each in outcomes]
    ranges = {x: twins.lend(region) for x, region in ranges.items()}

    observed = observed_information(loglik, parameters)
    size = len(parameters)
    cells = [(i, j) for i in range(size) for j in range(i, size)]
    total, *means = expectations(
        [sp.S.One, *(sp.factor(observed[cell]) for cell in cells)], loglik, outcomes, ranges
    )
    total = sp.simplify(total)
    if total.has(*parameters) or total == 0:
        raise EstimationError(
            f"exp(loglik) is not a density on this support: its total is {total}. Give the "
            "log-density of one observation, with the terms that hold only data."
        )
    information = sp.zeros(size)
    for (i, j), mean in zip(cells, means, strict=True):
        entry = twins.restore(tidy(sp.expand_func(mean / total)))
        information[i, j] = information[j, i] = entry
    return information
