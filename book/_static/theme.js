// Small mends to the theme.
// On the document, which hears of it first: Sphinx starts its search on the same event.
document.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  // Of two equal matches, the earlier chapter is the one that explains the word.
  Scorer.score = ([page, , , , score]) => {
    const [, chapter, part] = /\/(\d+)([a-z]?)-/.exec(page) ?? [page, 99, ""];
    return score - chapter / 100 - parseInt(part || "0", 36) / 10000;
  };

  // An excerpt should not quote TeX, or the code that draws a figure.
  const { htmlToText } = Search;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    const unquoted = "details.hide, .crlib-slider, form, #jb-print-docs-body";
    page.querySelectorAll(unquoted).forEach((part) => part.remove());
    page.querySelectorAll(".math").forEach((formula) => formula.replaceWith("…"));
    page.querySelectorAll("dt:not(.sig)").forEach((term) => term.append(": "));
    return htmlToText(page.body.innerHTML, anchor);
  };
});
addEventListener("load", async () => {
  // Some hosts would otherwise show a notebook as text.
  for (const link of document.querySelectorAll(".dropdown-download-buttons a")) {
    link.download = "";
    link.removeAttribute("target");
  }

  // Names and roles that a screen reader needs.
  for (const toggle of document.querySelectorAll(".bd-sidenav summary")) {
    toggle.ariaLabel = `Pages of ${toggle.closest("li").querySelector("a").firstChild.textContent}`;
  }
  for (const work of document.querySelectorAll(".citation")) work.role = "listitem";

  // Whatever scrolls sideways must be within reach of the keyboard, also once a fold has opened.
  await window.MathJax?.startup?.promise;
  const watcher = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
    }
  });
  const boxes = "pre, .math, .output, dt.sig, .pst-scrollable-table-container, .book-reading";
  document.querySelectorAll(`article :is(${boxes})`).forEach((box) => watcher.observe(box));
});
