// Conveniences only: every page works without this file, and without those in forms/.
"use strict";

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-select-all]")) {
    for (const box of target.closest("table").querySelectorAll("tbody input[type=checkbox]")) {
      box.checked = target.checked;
    }
  }
  if (target.matches("[data-max-mb]:not([data-one-by-one])")) {
    const limit = Number(target.dataset.maxMb);
    const size = [...target.files].reduce((total, file) => total + file.size, 0);
    target.setCustomValidity(size > limit * 2 ** 20 ? `The limit is ${limit} MB.` : "");
    target.reportValidity();
  }
});

document.addEventListener("input", ({ target }) => {
  if (!target.matches("[aria-invalid=true]")) return;
  target.removeAttribute("aria-invalid");
  document.getElementById(`${target.id}_error`)?.remove();
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm;
  if (question && !window.confirm(question)) return event.preventDefault();
  // A second click would abandon the first request, and with it the page that says it worked.
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post" || event.submitter?.formAction.includes("export=")) return;
  if (Date.now() - Number(form.dataset.sentAt ?? 0) < 1500) return event.preventDefault();
  form.dataset.sentAt = Date.now();
});

// A live figure that failed to update must not pass for a current one.
for (const failure of ["htmx:sendError", "htmx:responseError"]) {
  document.addEventListener(failure, ({ detail }) => detail.target?.classList.add("stale"));
}
document.addEventListener("htmx:afterSwap", ({ detail }) => detail.target.classList.remove("stale"));

// Unused filters would fill a phone's first screen.
const phone = window.matchMedia("(max-width: 40rem)");
for (const filters of document.querySelectorAll("[data-fold-on-phone]")) {
  const fold = () => (filters.open = !phone.matches || location.search !== "");
  phone.addEventListener("change", fold);
  fold();
}
// A table that scrolls must be reachable by keyboard, also once it is unfolded or the window narrows.
const scrolling = new ResizeObserver((changes) => {
  for (const { target } of changes) if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
});
document.querySelectorAll(".scroll").forEach((region) => scrolling.observe(region));
document.querySelector("[aria-invalid=true]")?.focus();
