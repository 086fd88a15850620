// Prints the page or one part of it, with everything that is folded away laid open.
let openedForPrint = [];

function choose(part) {
  document.querySelector(".is-chosen")?.classList.remove("is-chosen");
  part?.classList.add("is-chosen");
}

addEventListener("click", ({ target }) => {
  const link = target.closest("a[href^='#handout-']");
  if (link) document.querySelector(link.hash).open = true;
  if (target.dataset.print) {
    choose(document.querySelector(target.dataset.print));
    print();
  }
});

addEventListener("beforeprint", () => {
  openedForPrint.push(...document.querySelectorAll("details:not([open])"));
  for (const details of openedForPrint) details.open = true;
});

addEventListener("afterprint", () => {
  for (const details of openedForPrint) details.open = false;
  openedForPrint = [];
  choose(null);
});
