"""Run a cell, and set its results beside the printed ones."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

import crlib as cr
from studies.designs import PAPERS

#: Half a unit in the last place that the tables print.
ROUNDING = 5e-5


def source(paper: str) -> str:
    """Return the paper whose printed values a study, or a variant of it, is compared with."""
    return paper.partition("-")[0]


def run(paper: str, index: int, only: Sequence[str] | None = None) -> cr.Study:
    """Run one cell from its fixed seed: the paper's year and the cell's position."""
    cell = PAPERS[paper][index]
    return cr.study(
        cell.truth,
        cell.plan,
        {name: cell.estimators[name] for name in only or cell.estimators},
        cell.runs,
        quantities=cell.quantities,
        heterogeneity=cell.heterogeneity,
        among=cell.among,
        rng=np.random.default_rng([int(source(paper)[-4:]), index]),
        progress=False,
    )


def table(paper: str, index: int, only: Sequence[str] | None = None) -> pd.DataFrame:
    """Return a row for each estimator, quantity and measure of a cell."""
    cell, summary = PAPERS[paper][index], run(paper, index, only).summary().reset_index()
    summary["quantity"] = summary["quantity"].replace(dict(cell.labels))
    summary["size_of_relative_bias"] = summary["relative_bias"].abs()
    summary["size_of_relative_bias_se"] = summary["relative_bias_se"]
    rows = [
        {
            **cell.setting,
            "estimator": row["estimator"],
            "quantity": row["quantity"],
            "measure": measure,
            "runs": cell.runs,
            "missing": row["missing_intervals" if measure in ("coverage", "length") else "missing"],
            "ours": row[measure],
            "se": row[f"{measure}_se"],
        }
        for row in summary[summary["missing"] < cell.runs].to_dict("records")
        for measure in cell.measures
    ]
    printed = pd.read_csv(Path(__file__).with_name("printed") / f"{source(paper)}.csv")
    result = pd.DataFrame(rows)
    labelled = result.assign(estimator=result["estimator"].replace(dict(cell.printed_as)))
    result["printed"] = labelled.merge(printed, how="left", validate="many_to_one")["printed"]
    # The paper's standard error is taken to be ours, rescaled to its number of runs.
    noise = np.sqrt(result["se"] ** 2 * (1 + cell.runs / cell.printed_runs) + ROUNDING**2 / 3)
    return result.assign(z=((result["printed"] - result["ours"]) / noise).round(2))
