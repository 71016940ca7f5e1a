"""Every check of a page in one visit, since loading it costs more than most of them."""

from playwright.sync_api import expect

from tests.book import checks

# Forget what the earlier checks entered, then unfold and answer everything.
USE = """async () => {
  window.book?.memory.names().forEach((name) => book.memory.set(name, null));
  document.activeElement.blur();
  document.querySelectorAll("details").forEach((fold) => { fold.open = true });
  document.querySelectorAll("article form").forEach((form, i) => {
    const key = JSON.parse(form.dataset.key ?? "{}");
    form.querySelectorAll("input").forEach((input, j) => {
      if (input.type === "radio") input.checked = true;
      else input.value = i % 2 ? key.expected[j] : "1/7";
    });
    form.requestSubmit();
  });
  scrollTo({top: 0, behavior: "instant"});
  await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
  document.getAnimations().forEach((animation) => animation.finish());
}"""


def is_accessible_in_use(visit):
    visit.page.mouse.move(0, 0)
    visit.page.evaluate(USE)
    checks.is_accessible(visit)


def tour(tab, name, subtests, also=()):
    """Make each check as a subtest. Each of `also` takes the page and the stem of its name."""

    def make(screen, steps, *arguments):
        for step in steps:
            with subtests.test(step.__name__, screen=screen):
                step(*arguments)

    visit = tab.visit(f"{name}.html", "phone", "light")
    expect(visit.page.locator("html")).to_have_attribute("data-theme", "light")
    make("phone", checks.FIRST, visit)
    make("phone", also, visit.page, name.removeprefix("book/"))
    make("phone", [is_accessible_in_use, checks.menu_opens], visit)

    visit.page.keyboard.press("Escape")  # closes the menu
    tab.show_on("desktop", "dark")
    expect(visit.page.locator("html")).to_have_attribute("data-theme", "dark")
    make("desktop", [*checks.OF_LAYOUT, is_accessible_in_use, *checks.LAST], visit)
