"""Baselines copied from a textbook's formulas with no care for rounding, and their SciPy laws.

``law(rate, shape)`` is the same distribution from SciPy, and ``TRUTH`` is a (rate, shape).
"""

import numpy as np
from scipy import special, stats

import crlib as cr


class FromSurvival(cr.Baseline):
    """h = f/S and H = −log S."""

    shape_domain = "positive"

    def log_hazard(self, t, log_rate, shape):
        rate = np.exp(log_rate)
        return np.log(self.f(t, rate, shape) / self.s(t, rate, shape))

    def log_cumulative_hazard(self, t, log_rate, shape):
        return np.log(-np.log(self.s(t, np.exp(log_rate), shape)))


class Gamma(cr.Baseline):
    shape_domain, TRUTH = "positive", (1.5, 2.5)

    def log_hazard(self, t, log_rate, shape):
        x = np.exp(log_rate) * t
        log_density = log_rate + (shape - 1) * np.log(x) - x - special.gammaln(shape)
        return log_density - np.log(special.gammaincc(shape, x))

    def log_cumulative_hazard(self, t, log_rate, shape):
        return np.log(-np.log(special.gammaincc(shape, np.exp(log_rate) * t)))

    def law(self, rate, shape):
        return stats.gamma(shape, scale=1 / rate)


class GeneralisedExponential(FromSurvival):
    TRUTH = 1.2, 3.0

    def f(self, t, rate, shape):
        return shape * rate * np.exp(-rate * t) * (1 - np.exp(-rate * t)) ** (shape - 1)

    def s(self, t, rate, shape):
        return 1 - (1 - np.exp(-rate * t)) ** shape

    def law(self, rate, shape):
        return stats.exponweib(shape, 1, scale=1 / rate)


class _Chen(stats.rv_continuous):
    """If T has Chen's distribution, T^shape has Gompertz's."""

    def _pdf(self, t, rate, shape):
        return stats.gompertz.pdf(t**shape, rate) * shape * t ** (shape - 1)

    def _cdf(self, t, rate, shape):
        return stats.gompertz.cdf(t**shape, rate)

    def _sf(self, t, rate, shape):
        return stats.gompertz.sf(t**shape, rate)

    def _ppf(self, p, rate, shape):
        return stats.gompertz.ppf(p, rate) ** (1 / shape)


class Chen(cr.Baseline):
    shape_domain, TRUTH = "positive", (0.3, 0.7)
    law = _Chen(a=0)

    def log_hazard(self, t, log_rate, shape):
        return log_rate + np.log(shape) + (shape - 1) * np.log(t) + t**shape

    def log_cumulative_hazard(self, t, log_rate, shape):
        return log_rate + np.log(np.exp(t**shape) - 1)


class Burr(cr.Baseline):
    shape_domain, TRUTH = "positive", (1.5, 2.5)

    def log_hazard(self, t, log_rate, shape):
        return log_rate + np.log(shape * t ** (shape - 1) / (1 + t**shape))

    def log_cumulative_hazard(self, t, log_rate, shape):
        return log_rate + np.log(np.log(1 + t**shape))

    def law(self, rate, shape):
        return stats.burr12(shape, rate)


class Lomax(cr.Baseline):
    shape_domain, TRUTH = "positive", (1.3, 2.0)

    def log_hazard(self, t, log_rate, shape):
        return log_rate - np.log(shape + t)

    def log_cumulative_hazard(self, t, log_rate, shape):
        return log_rate + np.log(np.log(1 + t / shape))

    def law(self, rate, shape):
        return stats.lomax(rate, scale=shape)


class InverseWeibull(FromSurvival):
    TRUTH = 2.0, 2.5

    def f(self, t, rate, shape):
        return rate * shape * t ** (-shape - 1) * np.exp(-rate * t**-shape)

    def s(self, t, rate, shape):
        return 1 - np.exp(-rate * t**-shape)

    def law(self, rate, shape):
        return stats.invweibull(shape, scale=rate ** (1 / shape))


class _Kumaraswamy(stats.rv_continuous):
    """If T has Kumaraswamy's distribution, T^shape has a beta distribution."""

    def _pdf(self, t, rate, shape):
        return stats.beta.pdf(t**shape, 1, rate) * shape * t ** (shape - 1)

    def _cdf(self, t, rate, shape):
        return stats.beta.cdf(t**shape, 1, rate)

    def _sf(self, t, rate, shape):
        return stats.beta.sf(t**shape, 1, rate)

    def _ppf(self, p, rate, shape):
        return stats.beta.ppf(p, 1, rate) ** (1 / shape)


class Kumaraswamy(cr.Baseline):
    shape_domain, TRUTH = "positive", (2.0, 1.8)
    law = _Kumaraswamy(a=0, b=1)

    def log_hazard(self, t, log_rate, shape):
        return log_rate + np.log(shape) + (shape - 1) * np.log(t) - np.log1p(-(t**shape))

    def log_cumulative_hazard(self, t, log_rate, shape):
        return log_rate + np.log(-np.log1p(-(t**shape)))


class ScipyGamma(cr.Baseline):
    shape_domain, TRUTH, law = "positive", Gamma.TRUTH, Gamma.law

    def log_hazard(self, t, log_rate, shape):
        at = {"a": shape, "scale": np.exp(-log_rate)}
        return stats.gamma.logpdf(t, **at) - stats.gamma.logsf(t, **at)

    def log_cumulative_hazard(self, t, log_rate, shape):
        return np.log(-stats.gamma.logsf(t, shape, scale=np.exp(-log_rate)))


SEVEN = [Gamma, GeneralisedExponential, Chen, Burr, Lomax, InverseWeibull, Kumaraswamy]
