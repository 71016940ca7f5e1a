"""Rerun the papers named on the command line, or all of them, and store the results."""

import argparse
import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from studies.compare import table
from studies.designs import PAPERS

FOLDER = Path(__file__).parents[1] / "crlib" / "datasets" / "studies"


def main() -> None:
    """Share the cells among this computer's processors."""
    parser = argparse.ArgumentParser(prog="python run.py studies", description=__doc__)
    parser.add_argument("papers", nargs="*", metavar="PAPER", help=", ".join(PAPERS))
    papers = list(dict.fromkeys(parser.parse_args().papers or PAPERS))
    if unknown := [paper for paper in papers if paper not in PAPERS]:
        parser.error(f"there is no paper {unknown[0]!r}: choose from {', '.join(PAPERS)}")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # one worker to a processor
    start = time.perf_counter()
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        jobs = {p: [pool.submit(table, p, i) for i in range(len(PAPERS[p]))] for p in papers}
        every = [job for each in jobs.values() for job in each]
        try:
            for job in tqdm(as_completed(every), total=len(every), unit="cell"):
                job.result()
        finally:
            pool.shutdown(cancel_futures=True)
    for paper, cells in jobs.items():
        results = pd.concat(job.result() for job in cells)
        results.to_csv(
            FOLDER / f"{paper}.csv", index=False, float_format="%.6g", lineterminator="\n"
        )
        z = results["z"].dropna()
        print(f"{paper}: {sum(z.abs() < 3)} of {len(z)} printed values within 3 standard errors")
    print(f"That took {time.perf_counter() - start:.0f} s.")


if __name__ == "__main__":
    main()
