"""A count of the reasons why a study's runs lack an estimate or an interval."""

import re
from collections import Counter
from collections.abc import Iterable

#: A number that stands alone, and so is not part of a name such as ``rate[1]`` or ``x2``.
_NUMBER = re.compile(r"(?<![\w\[])-?\d[\d,]*(\.\d+)?(e[-+]?\d+)?")
_MOST_KINDS = 10


class Missing:
    """For each estimator, its reasons. Those that differ only in their numbers count as one."""

    def __init__(self, estimators: Iterable[str]) -> None:
        self._counts: dict[str, Counter[str]] = {name: Counter() for name in estimators}
        self._first: dict[tuple[str, str], tuple[int, str]] = {}

    def add(self, estimator: str, run: int, reason: str) -> None:
        """Count one run."""
        counts, kind = self._counts[estimator], _NUMBER.sub("#", reason)
        if kind not in counts and len(counts) >= _MOST_KINDS:
            kind = reason = "Other reasons."
        counts[kind] += 1
        self._first.setdefault((estimator, kind), (run, reason))

    def notes(self, runs: int) -> tuple[str, ...]:
        """Return a sentence for each reason, with the commonest first."""
        notes = []
        for name, counts in self._counts.items():
            for kind, count in counts.most_common():
                run, reason = self._first[name, kind]
                notes.append(
                    f"{name} lacks an estimate or an interval in {count:,} of {runs:,} runs, "
                    f"first in run {run}: {reason}"
                )
        return tuple(notes)
