// Asks before leaving a page on which something typed would be lost.

// For a form that knows better than its fields whether it has such work.
export const hasWork = new Map();
const edited = new Set();
let sent = null;

function differs(field) {
  if (field.type === "file") return field.files.length > 0;
  if (field.type === "radio") return field.checked !== field.defaultChecked;
  // Ticks in a list only select rows.
  if (field.type === "checkbox") return !field.closest("table") && field.checked !== field.defaultChecked;
  if (field.options) return field.selectedIndex !== Math.max([...field.options].findIndex((each) => each.defaultSelected), 0);
  return field.value !== field.defaultValue;
}

// A form marked data-autosaves looks after itself, and a login is no work.
const isWorthKeeping = (form) =>
  form?.method === "post" && !form.matches("[data-autosaves], :has([type=password], [name=code])");

// A form that came back with errors holds work that was never stored.
const refused = [...document.forms].filter((form) => isWorthKeeping(form) && form.querySelector(".errorlist, .notice.error"));

document.addEventListener("input", ({ target }) => {
  sent = null;
  if (isWorthKeeping(target.form)) edited.add(target);
});
window.addEventListener("submit", (event) => {
  if (!event.defaultPrevented) sent = event.target;
});
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  const event = detail.requestConfig?.triggeringEvent;
  if (!detail.successful || !["submit", "click"].includes(event?.type)) return;
  for (const field of edited) if (field.form === (event.target.form ?? event.target)) edited.delete(field);
});

window.addEventListener("beforeunload", (event) => {
  if (navigator.userActivation?.hasBeenActive === false) return; // The browser would not ask.
  const changed = [...edited].filter((field) => field.isConnected && differs(field)).map((field) => field.form);
  const forms = [...new Set([...changed, ...refused, ...hasWork.keys()])];
  if (forms.some((form) => form !== sent && form.isConnected && (hasWork.get(form)?.() ?? true))) event.preventDefault();
});
