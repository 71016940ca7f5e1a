// The verdicts of crlib/coursework/_answers.py, word for word. The browser tests compare the two.
// Each judge returns [right, message].
book.verdicts = (() => {
  const WORST_ROUNDING = 0.01 + 1e-9;
  const MORE_DIGITS = "give more digits: at least three significant figures.";
  const DIVIDE_BY_100 = "That is 100 times too large. If it is a percentage, divide it by 100.";
  const AS_A_FRACTION =
    "A number below 1 is not read as a percentage. If you meant one, divide it by 100.";
  const isClose = (x, wanted, rtol, atol) =>
    wanted !== null && Math.abs(x - wanted) <= atol + rtol * Math.abs(wanted);

  // `difference` gives null if the answer agrees with some values, or else what can be said.
  const mistake = (key, difference) =>
    key.mistakes.find(([, values]) => difference(values) === null)?.[0];
  const verdict = (key, difference) => {
    const why = difference(key.expected);
    if (why === null) return [true, "Right."];
    return [false, mistake(key, difference) ?? `${why} ${key.hint}`.trim()];
  };

  const isRounding = (x, wanted, figures, within = 0.5) => {
    const unit = 10 ** (Math.floor(Math.log10(Math.abs(wanted))) + 1 - figures);
    const short = Math.abs(x / unit - Math.round(x / unit)) < 1e-6;
    return short && wanted !== 0 && Math.abs(x / unit - wanted / unit) <= within + 1e-6;
  };

  const couldStandFor = (given, values) =>
    given.every((x, i) => {
      const value = values[i];
      return isRounding(x, value, 2) || isRounding(x, value, 3) || isClose(x, value, 5e-4, 0);
    });

  const differenceOf = (key, given) => (wanted) => {
    const close = given.filter(
      (x, i) => isClose(x, wanted[i], key.rtol, key.atol) || isRounding(x, wanted[i], 2),
    );
    if (close.length === given.length) return null;
    if (given.some(Number.isNaN)) {
      return "It holds a NaN: look for 0/0, or the logarithm of a negative number.";
    }
    return close.length ? `Right so far: ${close.length} of the ${given.length} numbers.` : "";
  };

  const numbersAsGiven = (key, given) => {
    const close = (x, wanted) => isClose(x, wanted, key.rtol, key.atol);
    const all = (test) => given.every((x, i) => test(x, key.expected[i]));
    const [agrees, message] = verdict(key, differenceOf(key, given));
    if (agrees) {
      const shared = key.mistakes.find(([, values]) => couldStandFor(given, values));
      if (shared) return [false, `${shared[0]} If you only rounded, ${MORE_DIGITS}`];
      if (all((x, w) => close(x, w) || isClose(x, w, WORST_ROUNDING, 0))) return [true, message];
    } else if (mistake(key, differenceOf(key, given))) return [false, message];

    if (all((x, w) => close(x, w) || isRounding(x, w, 1) || isRounding(x, w, 2, 0.999))) {
      return [false, `That is close, but too rounded to judge, so ${MORE_DIGITS}`];
    }
    if (differenceOf(key, given.map((x) => x / 100))(key.expected) === null) {
      return [false, all((x) => x < 1) ? AS_A_FRACTION : DIVIDE_BY_100];
    }
    if (all((x, wanted) => isClose(x, wanted, 0.02, 0))) {
      return [false, `${message} You are within 2%, so you may only have rounded along the way.`];
    }
    return [false, message];
  };

  const numbers = (key, given) => {
    const percentages = key.probability && given.every((x) => x > 1 && x <= 100);
    if (!percentages || mistake(key, differenceOf(key, given))) return numbersAsGiven(key, given);
    const [right, message] = numbersAsGiven(key, given.map((x) => x / 100));
    if (right) return [true, "Right, as a percentage."];
    return [false, `${message} (Your answer was read as a percentage.)`];
  };

  // A symbol that the key does not know still needs values, and not those of any other.
  const stranger = (name, point) => {
    const seed = [...name].reduce((sum, letter) => (sum * 131 + letter.charCodeAt()) % 9973, 0);
    return 0.2 + 2.8 * (((seed + 1) * (point + 1) * Math.SQRT2) % 1);
  };

  const formulas = (key, given) => {
    const points = new Map(Object.entries(key.points));
    const yours = key.expected.map((_, i) => {
      const point = Math.floor(i / given.length);
      return given[i % given.length].value((name) => points.get(name)?.[point] ?? stranger(name, point));
    });
    const names = new Set(given.flatMap((formula) => formula.names));
    const allowed = [...key.symbols, ...key.abbreviations];
    const extra = [...names].filter((name) => !allowed.includes(name)).sort().join(", ");
    return verdict(key, (ours) => {
      const largest = Math.max(...ours.map(Math.abs));
      const i = ours.findIndex((x) => Math.abs(x) === largest);
      const scale = key.proportional && yours[i] * ours[i] > 0 ? ours[i] / yours[i] : 1;
      // Python works to 40 digits, and can ask more of a value that should be zero.
      if (yours.every((x, j) => isClose(x * scale, ours[j], 1e-8, 1e-14 * largest))) return null;
      return extra && `The answer should not depend on ${extra}.`;
    });
  };

  return { numbers, formulas };
})();
