"""Print every measurement beside its target, as a Markdown table."""

from benchmarks import budgets, peers

print("| Work | Measured | Target | Verdict |\n|---|---|---|---|")
for measure in (
    peers.one_fit,
    peers.bootstrap,
    peers.large_fit,
    peers.posterior,
    peers.regression,
    budgets.regression_memory,
    budgets.many_parameters,
    budgets.slider,
    budgets.importing,
    budgets.more_records,
    budgets.more_runs,
    budgets.memory,
):
    *cells, met = measure()
    print("|", " | ".join([*cells, "met" if met else "missed"]), "|", flush=True)
