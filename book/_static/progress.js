// Shows how many of each chapter's answer boxes are solved, and offers to forget.
(() => {
  const { chapters, memory } = book;
  const solved = ({ labels }) => labels.filter((label) => memory.get(label)?.solved).length;
  const make = (tag, properties = {}) => Object.assign(document.createElement(tag), properties);

  const row = (chapter, name) => {
    const bar = make("progress", { max: chapter.labels.length, ariaHidden: "true" });
    const count = make("span");
    memory.watch(null, () => {
      bar.value = solved(chapter);
      count.textContent = `${solved(chapter)} of ${chapter.labels.length} solved`;
    });
    const line = make("div", { className: "book-tally" });
    line.append(name, bar, count);
    return line;
  };

  // One click forgets and another brings it all back, so nothing is lost by a slip.
  const resetButton = (words, isMine) => {
    const button = make("button", { type: "button", className: "book-reset" });
    const remembered = () => memory.names().filter((name) => isMine(name) && memory.get(name));
    let forgotten = [];
    memory.watch(null, () => {
      if (remembered().length) forgotten = [];
      button.textContent = forgotten.length ? "Undo the reset" : words;
    });
    button.addEventListener("click", () => {
      if (forgotten.length) return forgotten.forEach(([name, value]) => memory.set(name, value));
      const entries = remembered().map((name) => [name, memory.get(name)]);
      entries.forEach(([name]) => memory.set(name, null));
      forgotten = entries;
      if (entries.length) button.textContent = "Undo the reset";
    });
    return button;
  };

  for (const panel of document.querySelectorAll(".book-progress")) {
    const number = panel.dataset.chapter;
    if (number) {
      const line = row(chapters[number], make("span", { textContent: `Chapter ${number}` }));
      const isMine = (name) => Number(name.split("-")[1]) === Number(number);
      line.append(resetButton("Reset this chapter", isMine));
      panel.prepend(line);
    } else {
      for (const chapter of Object.values(chapters)) {
        panel.append(row(chapter, make("a", { href: chapter.url, textContent: chapter.title })));
      }
      panel.append(resetButton("Reset all my progress", () => true));
    }
  }

  for (const link of document.querySelectorAll(".bd-sidenav .toctree-l1 > a")) {
    const chapter = chapters[/^(\d+)\./.exec(link.textContent.trim())?.[1]];
    if (!chapter) continue;
    const badge = link.appendChild(make("span", { className: "book-badge" }));
    memory.watch(null, () => {
      const [count, all] = [solved(chapter), chapter.labels.length];
      badge.textContent = count ? ` ${count}/${all}` : "";
      badge.title = count ? `${count} of ${all} solved` : "";
    });
  }
})();
