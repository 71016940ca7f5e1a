// The verdicts of crlib/coursework/_answers.py, word for word. The browser tests compare the two.
// Each judge returns [right, message].
book.verdicts = (() => {
  const MORE_DIGITS =
    "That is close, but too rounded to judge. Give more digits: three significant figures.";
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

  const isRounding = (x, wanted, figures, within) => {
    const unit = 10 ** (Math.floor(Math.log10(Math.abs(wanted))) + 1 - figures);
    const short = Math.abs(x / unit - Math.round(x / unit)) < 1e-6;
    return short && wanted !== 0 && Math.abs(x / unit - wanted / unit) <= within + 1e-6;
  };

  const numbers = (key, given) => {
    const near = (x, wanted) => isClose(x, wanted, key.rtol, key.atol);
    const differenceOf = (values) => (wanted) => {
      const close = values.filter((x, i) => near(x, wanted[i]) || isRounding(x, wanted[i], 2, 0.5));
      if (close.length === values.length) return null;
      if (values.some(Number.isNaN)) {
        return "It holds a NaN: look for 0/0, or the logarithm of a negative number.";
      }
      return close.length ? `Right so far: ${close.length} of the ${values.length} numbers.` : "";
    };
    const all = (test) => given.every((x, i) => test(x, key.expected[i]));
    const [right, message] = verdict(key, differenceOf(given));
    const mistaken = mistake(key, differenceOf(given));
    if (right) return mistaken && !all(near) ? [false, MORE_DIGITS] : [right, message];
    if (mistaken) return [right, message];

    const hundredths = given.map((x) => x / 100);
    if (differenceOf(hundredths)(key.expected) === null) {
      if (key.probability && numbers(key, hundredths)[0]) return [true, "Right, as a percentage."];
      return [false, "That looks like a percentage. Divide it by 100."];
    }
    const hint = key.probability && mistake(key, differenceOf(hundredths));
    if (hint) return [false, `${hint} (Your answer was read as a percentage.)`];
    if (all((x, w) => near(x, w) || isRounding(x, w, 1, 0.5) || isRounding(x, w, 2, 1))) {
      return [false, MORE_DIGITS];
    }
    if (all((x, wanted) => isClose(x, wanted, 0.02, 0))) {
      return [false, `${message} You are within 2%, so you may only have rounded along the way.`];
    }
    return [false, message];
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
    const extra = [...names].filter((name) => !key.allowed.includes(name)).sort().join(", ");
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
