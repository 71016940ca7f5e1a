// The answer boxes. What a reader types reaches the page only as text, or as TeX that typed.js wrote.
(() => {
  const { memory, typed, verdicts } = book;

  const readNumbers = (key, texts) => {
    // 3,600 is 3600 to some readers and 3.6 to others. Take the reading that the key knows.
    const readings = [true, false].map((thousands) => {
      const parts = texts.map((text) => typed.number(text, thousands));
      const values = parts.map(({ value }) => value);
      const tooLarge = key.probability && parts.some((p) => p.percentage && p.value > 1);
      const [right, message] = tooLarge
        ? [false, "A probability cannot be above 100%."]
        : verdicts.numbers(key, values);
      return { right, message, values };
    });
    const foreseen = ({ message }) => !message.includes(key.hint);
    return readings.find(({ right }) => right) ?? readings.find(foreseen) ?? readings[0];
  };

  const parseAll = (key, texts) => texts.map((text) => typed.parse(text, Object.keys(key.points)));

  // Returns { right, message }, as `check` would, and for numbers the values that were read.
  book.judge = (key, texts) => {
    if (texts.some((text) => !text.trim())) {
      const wanted = texts.length > 1 ? "fill in every box" : "type your answer in the box";
      return { right: false, message: `Not answered yet: ${wanted}.` };
    }
    let result;
    try {
      if (key.points) {
        const [right, message] = verdicts.formulas(key, parseAll(key, texts));
        result = { right, message };
      } else result = readNumbers(key, texts);
    } catch (error) {
      if (!(error instanceof typed.Unreadable)) throw error;
      result = { right: false, message: error.message };
    }
    return result.right ? result : { ...result, message: `Not yet. ${result.message}` };
  };

  for (const form of document.querySelectorAll("form[data-check]")) {
    const [label, key] = [form.dataset.check, JSON.parse(form.dataset.key)];
    const inputs = [...form.querySelectorAll("input")];
    const [status, reading] = ["[role=status]", ".book-reading"].map((s) => form.querySelector(s));
    const texts = () => inputs.map((input) => input.value);

    const typeset = async () => {
      await window.MathJax?.startup?.promise;
      reading.replaceChildren();
      try {
        const tex = parseAll(key, texts()).map((formula) => formula.tex);
        const options = { ...MathJax.getMetricsFor(reading), display: false };
        reading.append("Read as ", MathJax.tex2chtml(`\\displaystyle ${tex.join(",\\ ")}`, options));
        if (form.dataset.verdict === "wrong") reading.append(" If you meant otherwise, add brackets.");
        MathJax.startup.document.reset().updateDocument(); // adds the styles of any new signs
      } catch (error) {
        if (!(error instanceof typed.Unreadable)) throw error; // half-typed, most likely
      }
    };

    const say = (result) => {
      status.textContent = result?.message ?? "";
      form.dataset.verdict = result ? (result.right ? "right" : "wrong") : "";
      if (key.points) return typeset();
      const plain = texts().every((text) => Number.isFinite(Number(text)));
      const values = plain ? null : result?.values?.map((value) => Number(value.toPrecision(6)));
      reading.textContent = values ? `Read as ${values.join(" and ")}` : "";
    };

    memory.watch(label, () => {
      const kept = memory.get(label);
      inputs.forEach((input, i) => (input.value = kept?.typed?.[i] ?? ""));
      form.classList.toggle("book-solved", Boolean(kept?.solved));
      say(kept && book.judge(key, texts()));
    });
    form.addEventListener("input", () => say(null));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      // A pair may be typed into the first field, as it would be in a notebook.
      const parts = inputs[0].value.trim().replace(/^[([](.*)[)\]]$/, "$1").split(/;|,\s/);
      if (parts.length === inputs.length && inputs.length > 1 && !texts().slice(1).join("")) {
        inputs.forEach((input, i) => (input.value = parts[i].trim()));
      }
      const result = book.judge(key, texts());
      if (texts().every((text) => !text.trim())) return say(result);
      // Trying something else afterwards does not unsolve it.
      memory.set(label, { typed: texts(), solved: result.right || Boolean(memory.get(label)?.solved) });
    });
    form.classList.add("book-ready");
  }
})();
