// Reads a typed number or formula. math.js only parses it: the tree is evaluated here, and may hold
// nothing but arithmetic, symbols and the functions below.
book.typed = (() => {
  const { GREEK, plain, withoutUnit } = book.notation;
  class Unreadable extends Error {} // its message is for the reader

  // The derivative of log Γ, n + 1 times: step x up until the asymptotic series is accurate.
  const polygamma = (n, x) => {
    if (!(Number.isInteger(n) && n >= 0 && n <= 20 && x > 0)) return NaN;
    let sum = 0;
    for (; x < 40; x++) sum += math.factorial(n) / x ** (n + 1);
    sum += n ? math.factorial(n - 1) / x ** n : -Math.log(x);
    sum += math.factorial(n) / (2 * x ** (n + 1));
    [1 / 6, -1 / 30, 1 / 42, -1 / 30].forEach((bernoulli, i) => {
      const k = 2 * i + 2;
      sum += (bernoulli * math.factorial(k + n - 1)) / (math.factorial(k) * x ** (k + n));
    });
    return n % 2 ? sum : -sum;
  };

  const FUNCTIONS = new Map(
    Object.entries({
      exp: Math.exp,
      log: Math.log,
      ln: Math.log,
      log10: Math.log10,
      log2: Math.log2,
      sqrt: Math.sqrt,
      abs: Math.abs,
      sin: Math.sin,
      cos: Math.cos,
      gamma: (x) => math.gamma(x),
      polygamma,
      digamma: (x) => polygamma(0, x),
      trigamma: (x) => polygamma(1, x),
    }),
  );
  const OPERATORS = new Map(
    Object.entries({
      add: (a, b) => a + b,
      subtract: (a, b) => a - b,
      multiply: (a, b) => a * b,
      divide: (a, b) => a / b,
      pow: (a, b) => a ** b,
      unaryMinus: (a) => -a,
      unaryPlus: (a) => a,
    }),
  );
  const CONSTANTS = new Map([["e", Math.E], ["E", Math.E], ["pi", Math.PI]]);
  const WORD = /((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)|([a-z_]\w*)(\s*\()?/gi;
  const THOUSANDS = /(?<![\d.,])[1-9]\d{0,2}(,\d{3})+(?![\d,])/g;

  const UNBRACKETED = /\b(?:(exp|log|ln|sqrt)\s+|(ln|sqrt)(?=\d))([\w.]+)(?![\w.^(])/g;

  // Is a/bc divided by c, or multiplied? Is 1,600 a large number, or 1.6? People differ, so an
  // answer is tried in each reading. `times` matches the gaps between factors that are read as *.
  // The other gaps bind more tightly than division. The first reading goes by the spaces.
  const READINGS = [true, false].flatMap((thousands) =>
    [/\)\s+(?=[(a-z])/g, /\)\s*(?=[(a-z])/g, null].map((times) => ({ thousands, times })),
  );

  // Splits a word such as "bt" or "lam0t" into known names. Returns null if it cannot.
  const split = (word, known) => {
    if (!word) return [];
    for (let end = word.length; end > 0; end--) {
      const name = known.get(word.slice(0, end));
      const rest = name && split(word.slice(end), known);
      if (rest) return [name, ...rest];
    }
    return null;
  };

  const texOf = (name) => {
    const [stem, ...index] = name.split("_");
    const upright = (word) => (/^.$|^\d*$/.test(word) ? word : `\\mathrm{${word}}`);
    const main = Object.values(GREEK).includes(stem) ? `\\${stem}` : upright(stem);
    return `{${main}${index.length ? `_{${upright(index.join(""))}}` : ""}}`;
  };

  // Hands math.js a placeholder for each symbol, so that no name means anything to it. Symbols and
  // numbers go in brackets, so that all factors are alike and a(b + c) is a product.
  const disguise = (text, symbols, names) => {
    const known = new Map([...CONSTANTS.keys()].map((name) => [name, name]));
    for (const name of symbols) {
      const bare = name.replaceAll("_", "");
      known.set(bare, name).set(bare.replace(/^lambda/, "lam"), name);
    }
    const placeholder = (name) => `(v${(names.includes(name) ? names.indexOf(name) : names.push(name) - 1)})`;
    return text.replace(WORD, (whole, number, word, bracket = "") => {
      if (number) return `(${number})`;
      const bare = word.replaceAll("_", "");
      if (bare.length > 30) throw new Unreadable("That name is too long. Put * between symbols.");
      const factors = bare && split(bare, known);
      if (factors) return factors.map(placeholder).join("") + bracket;
      for (const name of FUNCTIONS.keys()) {
        const before = bare.toLowerCase().endsWith(name) && split(bare.slice(0, -name.length), known);
        if (!before) continue;
        if (!bracket) throw new Unreadable(`Put brackets after ${name}, as in ${name}(2).`);
        return `${before.map(placeholder).join("")}${name}(`;
      }
      if (bracket && word.length > 1 && !Object.values(GREEK).includes(word)) {
        throw new Unreadable(`There is no function ${word} here. Try exp, log or sqrt.`);
      }
      return placeholder(word) + bracket;
    });
  };

  const evaluate = (node, valueOf) => {
    if (node.isParenthesisNode) return evaluate(node.content, valueOf);
    if (node.isConstantNode && typeof node.value === "number") return node.value;
    if (node.isSymbolNode) return valueOf(node.name);
    const operation = node.isOperatorNode ? OPERATORS.get(node.fn) : FUNCTIONS.get(node.fn?.name);
    if (!operation) throw new Unreadable("That cannot be read as arithmetic.");
    if (node.args.length !== operation.length) {
      const wanted = operation.length === 1 ? "one value" : "two values";
      throw new Unreadable(`The function ${node.fn.name} takes ${wanted}.`);
    }
    return operation(...node.args.map((argument) => evaluate(argument, valueOf)));
  };

  const treeOf = (text, symbols, names, { times }) => {
    const stray = /\\[a-z]+|[^\w\s.,+\-*/^()]/iu.exec(text);
    if (stray) throw new Unreadable(`The sign ${stray[0]} has no meaning here.`);
    if (text.split("(").length !== text.split(")").length) {
      throw new Unreadable("The brackets do not pair up.");
    }
    const grouped = text
      .replace(UNBRACKETED, "$1$2($3)") // log 2
      .replace(/e\^(-?[\w.]+)(?![\w.^(])/g, "e^($1)"); // e^-at
    const disguised = disguise(grouped, symbols, names);
    const unreadable = new Unreadable(
      text.includes(",") && !text.includes("polygamma")
        ? "Give just one value in each box."
        : "That cannot be read. Look for a missing number, sign or bracket.",
    );
    if (/(?<![\w^])[\d.]+\s+[\d.]|\.\d*\./.test(grouped)) throw unreadable; // 1 1/2, or 1.2.3
    try {
      return math.parse(times ? disguised.replace(times, ")*") : disguised);
    } catch {
      throw unreadable;
    }
  };

  const parse = (text, symbols, reading) => {
    const names = [];
    const tree = treeOf(text.replace(/(?<=\d),(?=\d)/g, "."), symbols, names, reading);
    const nameOf = (placeholder) => names[placeholder.slice(1)];
    const isConstant = (name) => CONSTANTS.has(name) && !symbols.includes(name);
    const value = (valueOf) =>
      evaluate(tree, (placeholder) => {
        const name = nameOf(placeholder);
        return isConstant(name) ? CONSTANTS.get(name) : valueOf(name);
      });
    value(() => 1); // refuses whatever else math.js can parse

    const handler = (node, options) => {
      if (node.isSymbolNode) return texOf(nameOf(node.name));
      if (!node.isFunctionNode || ["sqrt", "abs"].includes(node.fn.name)) return undefined;
      const inside = node.args.map((argument) => argument.toTex(options)).join(",");
      return `\\operatorname{${node.fn.name}}\\left(${inside}\\right)`;
    };
    const tex = tree.toTex({ handler, parenthesis: "auto", implicit: "show" });
    return { names: names.filter((name) => !isConstant(name)), value, tex };
  };

  // Returns { names, value(valueOfName), tex }, where `symbols` are the names to be expected.
  const formula = (typed, symbols, reading) => parse(plain(typed), symbols, reading);

  // Returns { value, percentage }. The number may be followed by `unit`, and by no other.
  const number = (typed, unit, reading) => {
    const [, sum, scale] = /^(.*?)(%|per ?cent|thousand)?\s*$/is.exec(withoutUnit(plain(typed), unit));
    let text = sum.replace(/(?<=[\d)]\s*)x(?=\s*[\d.(])/g, "*");
    if (reading.thousands || /,\d{3}[.,]\d/.test(text)) {
      text = text.replace(THOUSANDS, (digits) => digits.replaceAll(",", ""));
    }
    const { names, value } = parse(text, [], reading);
    if (names.length) {
      const allowed = unit ? `other than “${unit}”` : "or symbol";
      throw new Unreadable(`Type just the number, with no unit ${allowed}.`);
    }
    if (/thousand/i.test(scale)) return { value: 1000 * value(), percentage: false };
    return { value: value() / (scale ? 100 : 1), percentage: Boolean(scale) };
  };

  return { Unreadable, READINGS, formula, number };
})();
