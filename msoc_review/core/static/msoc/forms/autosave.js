// Saves a draft as it is typed. offers/forms/autosave.py says how two pages' changes are merged.
import { HEADERS, announceInput, element, failure, isPlainClick, linkButton, renewToken } from "./shared.js";
import { hasWork } from "./unsaved.js";

const PAUSE_MS = 600;
const RETRY_MS = 5000;

export function autosave(form) {
  const status = form.querySelector("[data-save-state]");
  const fields = [...form.querySelectorAll("input:not([type=hidden]), textarea")];
  const seen = JSON.parse(form.elements.seen.value);
  let timer, saving;

  const named = (name) => fields.filter((field) => field.name === name);
  const isDirty = () => Object.entries(texts()).some(([name, text]) => text !== (seen[name] ?? ""));

  function texts() {
    const data = new FormData(form);
    return Object.fromEntries(fields.map(({ name }) => [name, data.get(name) ?? ""]));
  }

  function say(text, failed = false) {
    status.textContent = text;
    status.classList.toggle("failed", failed);
  }

  function agree(name, text) {
    seen[name] = text;
    form.elements.seen.value = JSON.stringify(seen);
  }

  function take(name, text) {
    for (const field of named(name)) {
      if (field.type === "radio" || field.type === "checkbox") field.checked = field.value === text;
      else field.value = text;
    }
    agree(name, text);
    announceInput(named(name)[0]);
  }

  function offerChoice(name, theirs) {
    const settle = (choose) => () => {
      choose(name, theirs);
      note.remove();
      named(name)[0].focus();
      save();
    };
    const note = element(
      "div",
      { className: "clash" },
      element("div", {}, `Another page saved “${theirs.slice(0, 200)}”.`),
      linkButton("Keep mine", settle(agree)),
      linkButton("Use theirs", settle(take)),
    );
    named(name)[0].closest("td, .field").append(note);
  }

  function absorb(sent, { theirs, clashes, faults }) {
    const now = texts();
    form.querySelectorAll(".clash").forEach((note) => note.remove());
    for (const [name, text] of Object.entries(sent)) {
      if (name in clashes) offerChoice(name, clashes[name]);
      else if (!(name in theirs)) agree(name, text);
      else if (now[name] === text) take(name, theirs[name]);
    }
    if (!faults.length) {
      form.querySelectorAll(".errorlist, .notice.error").forEach((note) => note.remove());
      fields.forEach((field) => field.removeAttribute("aria-invalid"));
    }
    if (Object.keys(clashes).length) say("Another page changed the same field. Choose which to keep.", true);
    else if (isDirty()) later(PAUSE_MS);
    else say(faults.length ? "Draft saved, with an entry to finish" : "Draft saved");
  }

  async function send() {
    const sent = texts();
    let response;
    renewToken(form);
    try {
      const body = new URLSearchParams(new FormData(form));
      response = await fetch(form.dataset.autosave, { method: "POST", body, headers: HEADERS, keepalive: true });
      const answer = await response.json();
      if (answer.again) later(PAUSE_MS);
      else if (answer.refusal) say(`Not saved. ${answer.refusal}`, true);
      else absorb(sent, answer);
    } catch {
      say(`Not saved yet. ${failure(response?.status)}`, true);
      later(RETRY_MS);
    }
  }

  // One at a time, or a page would clash with itself.
  async function save() {
    while (saving) await saving;
    clearTimeout(timer);
    if (isDirty()) await (saving = send().finally(() => (saving = null)));
    else if (status.textContent === "Saving…") say("Draft saved");
  }

  function later(delay) {
    clearTimeout(timer);
    timer = setTimeout(save, delay);
  }

  form.addEventListener("input", () => {
    if (!status.classList.contains("failed")) say("Saving…");
    later(PAUSE_MS);
  });
  document.addEventListener("visibilitychange", () => document.hidden && timer && save());

  document.addEventListener("click", async (event) => {
    const link = event.target.closest("a[href]");
    if (!link || !isPlainClick(event) || !(saving || isDirty())) return;
    event.preventDefault();
    await save();
    location.assign(link.href);
  });

  let isReleased = false;
  async function holdUntilSaved(event) {
    const { target, submitter } = event;
    if (target === form) timer = clearTimeout(timer);
    renewToken(form);
    if (isReleased || !(saving || (target !== form && isDirty()))) return;
    event.preventDefault();
    event.stopPropagation();
    await (target === form ? saving : save());
    isReleased = true;
    target.requestSubmit(submitter);
    isReleased = false;
    timer = clearTimeout(timer);
  }
  document.addEventListener("submit", holdUntilSaved, { capture: true });

  hasWork.set(form, () => {
    if (!isDirty()) return false;
    save(); // It goes on while the browser asks.
    return true;
  });
}
