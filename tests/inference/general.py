"""Every kind of record's probability from SciPy's distributions, and samples to try it on."""

import numpy as np
import pandas as pd
from scipy import special, stats

import crlib as cr

LAWS = {
    cr.Exponential: lambda rate, _: (stats.expon, (), 1 / rate),
    cr.Weibull: lambda rate, shape: (stats.weibull_min, (shape,), rate ** (-1 / shape)),
    cr.Gompertz: lambda rate, shape: (stats.gompertz, (rate / shape,), 1 / shape),
    cr.Lognormal: lambda rate, shape: (stats.lognorm, (shape,), 1 / rate),
    cr.LogLogistic: lambda rate, shape: (stats.fisk, (shape,), 1 / rate),
}
NODES, WEIGHTS = special.roots_sh_legendre(60)


def curves(family, params, cause, units, effect):
    """Return a cause's hazard and cumulative hazard, for ages with a row for each unit."""
    own = (params.get(f"{name}[{cause}]", params.get(name)) for name in ("rate", "shape"))
    law, shape, scale = LAWS[family](*own)
    shift = np.zeros((len(units), 1))
    for term, x in {"x": units.get("x"), "lot=B": units.get("lot", "") == "B"}.items():
        beta = params.get(f"effect[{cause}, {term}]", params.get(f"effect[{term}]"))
        shift = shift if beta is None else shift + beta * x.to_numpy()[:, None]
    factor, scale = (np.exp(shift), scale) if effect == "hazard" else (1, scale * np.exp(shift))

    def hazard(t):
        return factor * np.exp(law.logpdf(t, *shape, 0, scale) - law.logsf(t, *shape, 0, scale))

    return hazard, lambda t: -factor * law.logsf(t, *shape, 0, scale)


def loglik(family, data, params, effect="hazard"):
    table = data.to_frame()
    causes = [name[5:-1] for name in params if name.startswith("rate[")]
    each = {cause: curves(family, params, cause, table, effect) for cause in causes}

    def column(name, default):
        return (table[name].to_numpy(float) if name in table else default + 0 * data.time)[:, None]

    def survival(t):
        return np.exp(-sum(big_h(t) for _, big_h in each.values()))

    def density(t):
        acting = {cause: np.isin(data.cause, [cause, "unknown"])[:, None] for cause in causes}
        return survival(t) * sum(acting[cause] * h(t) for cause, (h, _) in each.items())

    time, after, cutoff = column("time", 0), column("after", np.nan), column("cutoff", np.inf)
    width = np.nan_to_num(time - after)  # the nodes crowd towards age 0, where h may be infinite
    within = density(time - width + width * NODES**4) * width @ (4 * NODES**3 * WEIGHTS)
    term = np.where(np.isnan(after[:, 0]), density(time)[:, 0], within)
    term = np.where(data.cause == "censored", survival(time)[:, 0], term)
    seen = survival(column("entry", 0)) - survival(np.nan_to_num(cutoff, nan=np.inf, posinf=np.inf))
    return data.count @ np.log(term / seen[:, 0])


def units(size):
    rng = np.random.default_rng(0)
    return pd.DataFrame({"x": rng.normal(1, 0.7, size), "lot": rng.choice(["A", "B"], size)})


def truth(kind, family, effect=None, size=150):
    causes = ["a", "b", "both"][: 3 if kind is cr.MarshallOlkin else 2]
    values = {"rate": dict(zip(causes, [0.5, 0.7, 0.4], strict=False))}
    if family.shape_domain:
        values["shape"] = 1.3 if kind is cr.MarshallOlkin else {"a": 0.9, "b": 1.8}
    if effect is None:
        return kind(family()).at(**values)
    model = kind(family(), formula={"a": "x + lot", "b": "x"}, effect=effect)
    effects = {"a": {"x": 0.4, "lot=B": -0.5}, "b": {"x": -0.3}}
    return model.at(covariates=units(size), effect=effects, **values)


def sample(truth, flavour, size=150, rng=1):
    """Simulate a test. In the mixed one, some units of every kind are put together."""
    entry = np.resize([0, 0, 0.2], size)
    if flavour != "mixed":
        plan = {
            "censored": cr.plans.Truncated(entry, 1.5),
            "inspected": cr.plans.Inspected(size, [0.2, 0.5, 0.9, 1.4]),
            "cutoff": cr.plans.Truncated(entry, cutoff=np.resize([2, 3, 4, np.inf], size)),
        }[flavour]
        return truth.simulate(plan, masking=0.1, rng=rng)
    data = truth.simulate(cr.plans.Truncated(entry, 1.5), masking=0.1, rng=rng)
    found = (np.arange(size) % 2 == 0) & (data.cause != "censored")
    later = np.ceil(data.time / 0.25) * 0.25
    return cr.LifeData(
        np.where(found, later, data.time),
        data.cause,
        data.entry,
        np.resize([1, 2, 1, 1, 3], size),
        after=np.where(found, np.maximum(later - 0.25, data.entry), np.nan),
        cutoff=np.where((np.arange(size) % 7 == 0) & (data.cause != "censored"), 4, np.inf),
        covariates=data.covariates,
    )


def free(fit):
    return [name for name in fit.params if name.startswith(("shape", "rate", "effect", "load"))]
