"""The stored results of the five papers' simulation studies."""

from importlib import resources

import pandas as pd

from crlib import _checks


def study(paper: str, *, among: str = "systems") -> pd.DataFrame:
    r"""Return a paper's simulation study as rerun here, beside the values that it prints.

    Parameters
    ----------
    paper : {"xu2017", "wu2022", "zuo2023", "nie2019", "tsai2021"}
    among : {"systems", "components"}
        For ``"tsai2021"``, who draws a rate and a shape of their own. The paper's subject is
        uneven ``"components"``. One draw for each system is our reading of its simulation.

    Returns
    -------
    DataFrame
        The columns of the paper's design; ``estimator``, ``quantity`` and ``measure``; the
        numbers of ``runs`` and of those ``missing`` a result; ``ours`` with its Monte Carlo
        standard error ``se``; ``printed``, which is NaN where the paper has no value or our
        copy is garbled; and ``z``, their difference in standard errors of both.

    Notes
    -----
    ``python run.py studies`` regenerates these from fixed seeds. Posteriors are exact, in place
    of the papers' chains. Where a paper is silent, the choices are these.

    ``"xu2017"``, Tables 2 to 4
        The shapes are those of the tables. Wald intervals use the expected information, as in
        Table 6. Every printed relative bias is positive, so their sizes are compared.
    ``"wu2022"``, Tables 2 to 5
        Each bootstrap has 500 repeats.
    ``"zuo2023"``, Tables 1 to 4
        Each gamma prior has the hyperprior's mean :math:`a` and :math:`b`, and each true rate is
        that :math:`a/b`. With total rate :math:`\lambda`, watching stops at age
        :math:`2/\lambda`, which under the uniform hyperprior is within 0.01 of the printed
        :math:`\tau_R`. A fraction ``truncated`` of the units, rounded up, enter at age
        :math:`1/\lambda`.
    ``"nie2019"``, Tables 1 to 3
        There are 2,000 runs, and the printed values are taken to have 1,000. An estimator whose
        label ends in ``", Lindley"`` uses Lindley's approximation, as the paper does. It has the
        same samples and the same printed values as the exact one.
    ``"tsai2021"``, Tables 2 to 7
        The load factor is 1.002, as in the paper's example, and its prior is uniform from 0.99
        to 1.01. Errors are measured from the means of the rate and the shape, 2 and 3. A
        ``plug-in`` estimator is equation (9) with its first stage restored. ``survival`` is at the
        age where the baseline's is 0.8, as the captions say. The printed values cannot be for that
        age, and stand beside ``survival of 0.2``.

    Examples
    --------
    >>> import crlib as cr
    >>> rows = cr.datasets.study("wu2022").set_index(["n", "estimator", "quantity", "measure"])
    >>> rows.loc[(10, "MLE", "total_rate", "mse"), ["ours", "printed"]].round(0).tolist()
    [3.0, 1.0]
    """
    _checks.choice(paper, "paper", ("xu2017", "wu2022", "zuo2023", "nie2019", "tsai2021"))
    _checks.choice(among, "among", ("systems", "components"))
    if among == "components" and paper != "tsai2021":
        raise ValueError(f"Only the study of 'tsai2021' has uneven components, not {paper!r}.")
    name = paper if among == "systems" else f"{paper}-{among}"
    with resources.files(__package__).joinpath("studies", f"{name}.csv").open("rb") as file:
        return pd.read_csv(file)
