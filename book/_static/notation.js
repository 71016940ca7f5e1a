// Rewrites the notations that people, Python and TeX use as plain arithmetic, for typed.js to parse.
book.notation = (() => {
  const GREEK = {
    α: "alpha", β: "beta", γ: "gamma", δ: "delta", η: "eta", θ: "theta", κ: "kappa", λ: "lambda",
    μ: "mu", π: "pi", ρ: "rho", σ: "sigma", τ: "tau", φ: "phi", ψ: "psi", Γ: "Gamma",
  };
  const each = (names, text) => names.split(" ").map((name) => [name, text]);
  // The TeX commands that take no argument.
  const SIGNS = new Map([
    ...Object.entries(GREEK).map(([letter, name]) => [name, letter]),
    ...Object.entries({ varphi: "φ", div: "/", circ: "°", "%": "%", "{": "(", "}": ")", " ": " " }),
    ...each("cdot times", "*"),
    ...each("approx simeq sim propto", "="),
    ...each(", : ; quad qquad", " "),
    ...each("! ( ) [ ] left right big Big bigl bigr Bigl Bigr bigg biggl biggr displaystyle", ""),
  ]);

  // A command that is not known is left as it is, to be refused by name.
  const fromTex = (tex) => {
    const tokens = tex.replaceAll("$", "").replaceAll("{,}", ",").match(/\\[a-z]+|\\.|./gis) ?? [];
    const upTo = (closing) => {
      let text = "";
      while (tokens.length && tokens[0] !== closing) text += next();
      return text + (tokens.shift() ?? "");
    };
    const argument = () => {
      while (tokens[0] === " ") tokens.shift();
      return next().replace(/^\{(.*)\}$/s, "$1");
    };
    const next = () => {
      const token = tokens.shift() ?? "";
      if (token === "{") return `{${upTo("}")}`;
      if (!token.startsWith("\\")) return token;
      const name = token.slice(1);
      if (SIGNS.has(name)) return SIGNS.get(name);
      if (/^(exp|log|ln)$/.test(name)) return tokens[0] === "_" ? ` ${name}` : ` ${name} `;
      if (/^[dt]?frac$/.test(name)) return `((${argument()})/(${argument()}))`;
      if (/^(text|textrm|mathrm|mathit|operatorname|boxed)$/.test(name)) return argument();
      if (/^(bar|overline)$/.test(name)) return `${argument()}bar`;
      if (name !== "sqrt") return token;
      const degree = tokens[0] === "[" && upTo("]");
      return degree ? `((${argument()})^(1/${degree}))` : ` sqrt(${argument()})`;
    };
    return upTo(null);
  };

  // Of "h = 2/20 ≈ 0.1" only the last part is kept.
  const plain = (text) =>
    fromTex(text)
      .replace(/[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᵃᵇᶜⁿᵗᴬ]+/g, "^($&)")
      .replace(/(\d*)([¼-¾⅐-⅞])/g, (_, whole, part) => (whole ? `(${whole}+${part})` : `(${part})`))
      .normalize("NFKC")
      .replace(/^.*[=≈≃≅∝]/s, "")
      .replace(/^\s*(about|around|roughly|approx(imately|\.)?)/i, "")
      .replaceAll("~", " ")
      .replace(/\.\s*$/, "")
      .replace(/\b(sp|np|sympy|numpy|math)\./g, "")
      .replace(/\b(float64|int64|float)(?=\()/g, "")
      .replace(/\bRational\((\d+),\s*(\d+)\)/g, "($1/$2)")
      .replace(/_\{(\w+)\}/g, "_$1")
      .replace(/\u0304/g, "bar")
      .replace(/\^(°|\{°\})/g, "°")
      .replace(/[Γα-ω]/g, (letter) => GREEK[letter] ?? letter)
      .replace(/[−–]/g, "-")
      .replace(/[×·⋅∗]/g, "*")
      .replace(/[÷⁄]/g, "/")
      .replace(/\*\*/g, "^")
      .replace(/√\s*([\w.]+)/g, " sqrt($1)")
      .replace(/√/g, " sqrt")
      .replace(/[[{]/g, "(")
      .replace(/[\]}]/g, ")")
      .replace(/psi(['′]|_?1|\^\(\(1\)\))/g, "trigamma")
      .replace(/polygamma\(\(([^()]*)\)\)/g, "polygamma($1)") // as SymPy's TeX has it
      .replace(/(?<=(?<![\d.,])\d{1,3}(?: \d{3})*) (?=\d{3}\b)/g, "")
      .trim();

  const SPELLINGS = new Map(
    Object.entries({
      year: "years?|yrs?|y",
      month: "months?|mo",
      day: "days?|d",
      hour: "hours?|hrs?|h",
      minute: "minutes?|mins?",
      time: "times|x|\\*",
      "standard deviation": "standard deviations?|sds?|sigmas?",
      "°C": "(°|degrees?|deg)\\s*(C|Celsius)?|C|Celsius",
    }),
  );

  // Takes a unit such as "years" or "per year" off the end of plain text, in any usual spelling.
  const withoutUnit = (text, unit) => {
    if (!unit) return text;
    const [, per, noun] = /^(per )?(.*?)s?$/.exec(unit);
    const word = `(${SPELLINGS.get(noun) ?? `${noun}s?`})`;
    const rate = `(failures?\\s*)?(per|an?|each|/)\\s*([a-z]+-)?${word}|${word}\\^\\(?-1\\)?`;
    return text.replace(new RegExp(`(?<=[\\d\\s).])(${per ? rate : word})$`, "i"), "");
  };

  const SEPARATORS = [/;/, /,\s*\\[ ,]|,?\s(?:and|to)\s|,\s/, /,/, /–/, /\s+/];

  // Returns every way in which text such as "(5, 3)" or "x = 5 and y = 3" might be a list.
  const lists = (typed) => {
    const text = typed.replace(/\$|\\left|\\right|\b(np\.)?array/g, "").trim();
    const opened = (list) => {
      const inside = /^[([{](.*)[)\]}]$/s.exec(list)?.[1].trim();
      return inside ? [list, ...opened(inside)] : [list];
    };
    return [text, text.replace(/^[^=≈]*[=≈]\s*/, "")]
      .flatMap(opened)
      .flatMap((list) => SEPARATORS.map((sign) => list.split(sign).map((part) => part.trim())));
  };

  return { GREEK, plain, withoutUnit, lists };
})();
