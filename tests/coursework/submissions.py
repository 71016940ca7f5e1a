"""Wrong and right solutions of the assignments, as edits of the model answers.

Each edit is the model's text, and what a student writes in its place. They are listed by task.
"""

WRONG = {
    "likelihood": {
        1: [
            ("(data.entry < t) & ", ""),
            ("data.entry < t", "data.entry <= t"),
            ("t <= data.time", "t < data.time"),
            ("data.time <= age", "data.time < age"),
            ("np.unique(", "np.sort("),
            ("alive * np.sum", "np.sum"),
            ("(data.time == t) & failed", "(data.time == t) & (data.cause == which)"),
            ("(data.time == t) & failed", "data.time == t"),
            ("np.sum((data.time == t) & failed)", "1"),
            ('data.cause != "censored"', 'np.isin(data.cause, ["a", "b", "leak", "stick"])'),
        ],
        2: [
            (" - data.entry**shape", ""),
            ("data.time**shape - data.entry**shape", "(data.time - data.entry) ** shape"),
            ("data.entry**shape", "data.entry"),
            ("rate * shape * ", "rate * "),
            ("(shape - 1)", "shape"),
            ("sum(rates.values())", "max(rates.values())"),
            ("rates.items()", "zip(data.causes, rates.values())"),
            ("data.time[data.cause == k]", "(data.time - data.entry)[data.cause == k]"),
            ("data.entry**shape", '(data.cause != "censored") * data.entry**shape'),
        ],
        3: [
            (" - data.entry**shape", ""),
            ("data.time**shape - data.entry**shape", "(data.time - data.entry) ** shape"),
            ("data.time**shape - data.entry**shape", "data.time - data.entry"),
            ("np.sum(data.cause == k)", 'np.sum(data.cause != "censored")'),
            ("np.sum(data.cause == k)", "data.units / len(data.causes)"),
            ("data.entry**shape)", 'data.entry**shape, where=data.cause != "censored")'),
        ],
        4: [
            (".ppf(level) / 2", ".ppf(level)"),
            (".ppf(level)", ".ppf(0.9)"),
            ("stats.chi2(1).ppf(level) / 2", "1.92"),
            (".ppf(level)", ".ppf((1 + level) / 2)"),
            ("chi2(1)", "chi2(2)"),
            ("return low, top.x, high", "return np.clip([low, top.x, high], 1, 4)"),
            ("return low, top.x, high", "return low, (low + high) / 2, high"),
            ("return low, top.x, high", "return np.round([low, top.x, high], 2)"),
        ],
        5: [
            ("c**alpha - e**alpha", "(c - e) ** alpha"),
            ("e**alpha", "e"),
            ("/ lam**2", "/ lam**2 * sp.exp(-lam * e**alpha)"),
            ("/ lam**2", "/ lam"),
        ],
    },
    "bayes": {
        1: [
            ("-p * sp.hessian", "-sp.hessian"),
            ("-p * sp.hessian", "p * sp.hessian"),
            ("[lam, p0, p1])", "[lam, p1, p0])"),
            ("for p in shares", "for p in shares[:2]"),
            ("sp.log(lam * p)", "sp.log(lam**2 * p)"),
        ],
        2: [
            ("+ 0.5) / (data.units + 1.5)", "+ 1) / (data.units + 3)"),
            ("+ 0.5) / (data.units + 1.5)", ") / data.units"),
            ("data.units + 1.5", "data.units + 1"),
            ("return data.units", "return (data.units + 1)"),
            ("data.time**shape", "data.time"),
            ("== which", '== "both"'),
        ],
        3: [
            ("(n - 1) * np.log(grid)", "n * np.log(grid)"),
            ("n * log_exposure", "(n + 1) * log_exposure"),
            ("np.linspace(0.001, 10,", "np.linspace(0.5, 4,"),
            ("10, 5000", "10, 30"),
            ("grid @ special.softmax", "(lambda height: grid[height.argmax()])"),
        ],
        4: [
            ("np.argmin(", "np.argmax("),
            ("np.ceil(", "np.floor("),
            ("np.ceil(", "np.round("),
            ("np.argmin(", "(lambda widths: np.argmin(widths[:-1]))("),
            ("np.argmin(", "(lambda widths: len(widths) // 2)("),
        ],
        5: [
            (" - np.log(len(draws))", ""),
            ("-c * draws) - np.log(len(draws))) / c", "draws) - np.log(len(draws))) / -1"),
            (") / c", ") / np.sign(c)"),
            ("special.logsumexp(-c * draws)", "np.log(np.exp(-c * draws).sum())"),
            ("return ", "return draws.mean() - c * draws.var() / 2  # "),
            ("return ", "c = -abs(c); return "),
        ],
    },
    "design": {
        1: [
            ("load**j", "load ** (j - 1)"),
            ("n - j + 1", "n - j + 2"),
            (" * rate", ""),
            ("* rate", "/ rate"),
            ("(1 / shape)", "0.5"),
            ("rate)) ** (1 / shape)", "rate)) ** shape"),
        ],
        2: [
            ("load**j", "load ** (j - 1)"),
            ("load**j * rate * shape", "load**j * shape"),
            ("np.log(load**j", "np.log((n - j + 1) * load**j"),
            ("ages ** (shape - 1)", "ages"),
            ("np.diff(ages**shape, prepend=0)", "np.diff(ages, prepend=0) ** shape"),
            ("- spent)", "- spent) / len(ages)"),
        ],
        3: [
            ("/ exists.sum()", "/ len(low)"),
            ("[exists]", ""),
            ("(low <= truth) & ", ""),
            (" & (truth <= high)", ""),
            ("np.isnan(high)", "~np.isfinite(high)"),
            ("np.sum(~exists)", "np.mean(~exists)"),
        ],
        4: [
            ("/ np.sqrt(len(gaps))", "/ len(gaps)"),
            ("ddof=1", ""),
            ("gaps.mean()", "abs(gaps.mean())"),
            ("gaps.std(ddof=1)", "np.hypot(*np.std((np.array([first, second]) - truth) ** 2, 1))"),
            ("(second - truth)", "(second - second.mean())"),
        ],
        5: [("(m**2 - 1)", "m**2"), ("np.ceil", "np.round"), ("target**2", "target")],
    },
    "forecast": {
        1: [
            ("shape * H / time", "H / time"),
            ("H.sum()", "failed.sum()"),
            ("H.sum()", "H[failed].sum()"),
            ("effect * x", "effect * (x > 0)"),
            ("rate * time**shape", "(rate * time) ** shape"),
        ],
        2: [
            ("time >= age", "time > 0"),
            ("time >= age", "time > age"),
            ("time >= age", "(time >= age) & failed"),
            ("effect * own", "effect * (own > 0)"),
            ("time[failed], x[failed]", "time, x"),
        ],
        3: [
            ("cumulative(age) - cumulative(t)", "-cumulative(t)"),
            ("cumulative(age) - cumulative(t)", "-cumulative(t - age)"),
            (" + board[0] * t ** board[1]", ""),
            ("t ** board[1]", "t"),
            ("age + ahead", "ahead"),
        ],
        4: [
            ("< chances,", "< chances.mean(axis=0),"),
            ("< chances,", "< chances.mean(axis=1, keepdims=True),"),
            ("chances.shape", "(len(chances), 1)"),
            ("chances.shape", "chances.shape[1]"),
            ("rng.random", "np.random.default_rng(7).random"),
            ("rng.random", "np.random.default_rng().random"),
            ("rng.random(chances.shape) < chances", "chances"),
        ],
        5: [
            ("short * lacking + idle * left", "idle * lacking + short * left"),
            ("idle * left", "left"),
            ("counts.max() + 1", "counts.max()"),
            ("counts.max() + 1", "50"),
            ("int(np.argmin(costs))", "max(1, np.argmin(costs))"),
            ("short * lacking", "short * (lacking > 0)"),
        ],
    },
}

#: Other ways to the right answer, which must lose nothing.
RIGHT = {
    "likelihood": {
        # The checks must leave a student's own names alone.
        1: [("    return total", "    return steps(total)\nsteps = float")],
        2: [
            (
                "return sum(hazards) - sum(rates.values()) * exposure",
                "return np.log(np.exp(hazards).prod()) - sum(rates.values()) * exposure",
            )
        ],
        4: [
            ("stats.chi2(1).ppf(level)", "stats.norm.ppf((1 + level) / 2) ** 2"),
            ("return low, top.x, high", "return np.round([low, top.x, high], 4)"),
        ],
    },
    "bayes": {
        2: [("data.units + 1.5", "data.units + len(data.causes) / 2")],
        3: [("0.001, 10, 5000", "0.01, 10, 1000")],
    },
    "design": {3: [("/ exists.sum()", "/ (exists.sum() - 1)")]},
    "forecast": {
        3: [
            (
                "integrate.quad(density, age, age + ahead)[0]",
                "ahead * density(age + ahead * (np.arange(500) + 0.5) / 500).mean()",
            )
        ],
        4: [("rng.random(chances.shape) < chances", "rng.binomial(1, chances)")],
        5: [("return ", "return round(np.quantile(counts, short / (short + idle)))  # ")],
    },
}
