"""Carry an information matrix or a prior density over to new parameters."""

from collections.abc import Mapping, Sequence

import sympy as sp

from crlib._errors import EstimationError
from crlib.symbolic._arguments import as_expression, as_information, as_symbols, check_namesakes
from crlib.symbolic._tidy import tidy


def reparameterise(
    information: sp.MatrixBase,
    old: Sequence[sp.Symbol],
    new: Sequence[sp.Symbol],
    mapping: Mapping[sp.Symbol, sp.Expr],
) -> sp.Matrix:
    r"""Return the expected information in new parameters.

    For the ``information`` :math:`I` about the ``old`` parameters :math:`\theta`, that about the
    ``new`` ones :math:`\psi` is

    .. math::

        D^\top I\,D, \qquad D_{ij} = \frac{\partial\theta_i}{\partial\psi_j}.

    Parameters
    ----------
    information : sympy.Matrix
        The expected information for the old parameters.
    old, new : list of sympy.Symbol
        The parameters, in the order of the rows before and after.
    mapping : dict
        Each old parameter as a one-to-one function of the new. One that is in both lists may be
        left out.

    Returns
    -------
    sympy.Matrix

    Raises
    ------
    crlib.EstimationError
        If the Jacobian determinant is zero everywhere.

    Examples
    --------
    >>> import sympy as sp
    >>> from crlib.symbolic import reparameterise
    >>> rate, mean = sp.symbols("rate mean", positive=True)
    >>> reparameterise(sp.Matrix([[1 / rate**2]]), [rate], [mean], {rate: 1 / mean})
    Matrix([[mean**(-2)]])
    """
    matrix = as_information(information, as_symbols(old, "old"))
    changed, jacobian, _ = _change(matrix, old, new, mapping)
    return (jacobian.T * changed * jacobian).applyfunc(lambda e: tidy(sp.expand_log(e)))


def reparameterise_prior(
    prior: sp.Expr,
    old: Sequence[sp.Symbol],
    new: Sequence[sp.Symbol],
    mapping: Mapping[sp.Symbol, sp.Expr],
) -> sp.Expr:
    r"""Return a density in new parameters: the old density times the Jacobian's absolute value.

    For the ``prior`` :math:`\pi` of the ``old`` parameters :math:`\theta`, that of the ``new`` ones
    :math:`\psi` is

    .. math::

        \pi(\theta(\psi))\,\left|\det\frac{\partial\theta}{\partial\psi}\right|.

    Parameters
    ----------
    prior : sympy.Expr
        The density of the old parameters. Constant factors are kept.
    old, new, mapping
        As for `reparameterise`.

    Returns
    -------
    sympy.Expr

    Examples
    --------
    >>> import sympy as sp
    >>> from crlib.symbolic import reparameterise_prior
    >>> rate, mean = sp.symbols("rate mean", positive=True)
    >>> reparameterise_prior(sp.exp(-rate), [rate], [mean], {rate: 1 / mean})
    exp(-1/mean)/mean**2
    """
    changed, _, determinant = _change(as_expression(prior, "prior"), old, new, mapping)
    return changed * sp.Abs(determinant)


def _change(
    target: sp.Basic,
    old: Sequence[sp.Symbol],
    new: Sequence[sp.Symbol],
    mapping: Mapping[sp.Symbol, sp.Expr],
) -> tuple[sp.Basic, sp.Matrix, sp.Expr]:
    """Return the target in the new symbols, the Jacobian and its determinant."""
    old, new = as_symbols(old, "old"), as_symbols(new, "new")
    if len(old) != len(new):
        raise ValueError(f"There are {len(old)} old parameters but {len(new)} new ones.")
    if not isinstance(mapping, Mapping):
        raise TypeError(f"mapping must be a dict, not {type(mapping).__name__}.")
    formulas = {s: as_expression(mapping.get(s, s), f"mapping[{s}]") for s in old}
    column = sp.Matrix(list(formulas.values()))
    stray = (set(mapping) - set(old)) | (column.free_symbols & set(old) - set(new))
    if stray:
        raise ValueError(
            "mapping must give each old parameter in terms of the new ones; "
            f"check {sorted(map(str, stray))}."
        )
    taken = target.free_symbols & set(new) - set(old)
    if taken:
        raise ValueError(f"The new parameters {sorted(map(str, taken))} are in use as constants.")
    check_namesakes(target, old)
    check_namesakes(column, new)
    jacobian = column.jacobian(new)
    determinant = sp.factor(sp.simplify(jacobian.det(method="berkowitz")))
    if determinant == 0:
        raise EstimationError("The mapping is not one-to-one: its Jacobian determinant is zero.")
    changed = target.subs(formulas, simultaneous=True)
    return changed.replace(lambda part: part.is_Add, _shorter), jacobian, determinant


def _shorter(total: sp.Expr) -> sp.Expr:
    """Collapse a sum such as total*p + total*(1 - p), but leave 1 - p as it is."""
    factored = sp.factor(total)
    return factored if sp.count_ops(factored) < sp.count_ops(total) or total.has(sp.Pow) else total
