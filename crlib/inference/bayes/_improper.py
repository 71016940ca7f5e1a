"""What to say of a posterior whose integral is infinite."""

from __future__ import annotations

from crlib._errors import EstimationError
from crlib.models._samples import Likelihood

FLAT_RATE = "a flat prior on the rates, cr.priors.independent(rate=cr.priors.Gamma(1, 0))"


def improper(reason: str, remedy: str = "a proper prior for that parameter") -> EstimationError:
    """Return the error, with a way out that assumes little."""
    return EstimationError(
        f"The posterior is improper: {reason}. These data cannot make up for what the prior "
        f"leaves open. Use cr.priors.weak(), or {remedy}."
    )


def endless(likelihood: Likelihood, name: str, way: int) -> tuple[str, ...]:
    """Return the reason and the remedy for a density that stays up as a parameter runs away."""
    records, layout = likelihood.records, likelihood.layout
    signed = any(block.shape_name == name and block.family.signed for block in layout.blocks)
    end = "inf" if way > 0 else "-inf" if signed or name.startswith("effect") else "0"
    reason = f"its density does not die away as {name} approaches {end}"
    if name.startswith("shape") and records.entry.all():
        late = f"{reason}, because every unit enters late, and so nothing is seen of early life"
        flat = "a flat prior on the shape, cr.priors.vague(shape=cr.priors.Gamma(1, 0))"
        return (late, flat) if end == "0" else (late,)
    return (reason,)
