// The review desk keeps what is typed, and opens documents beside the lines. It works without this file.
import { hasWork } from "./forms/unsaved.js";

function keepAsTyped(form, status) {
  let timer = null, isSending = false, hasFailed = false, waitingButton = null;

  function send() {
    clearTimeout(timer);
    timer = null;
    // One at a time, so that an older state never lands after a newer one.
    if (isSending) return (timer = setTimeout(send, 100));
    isSending = true;
    htmx.trigger(status, "keep");
  }

  form.addEventListener("input", () => {
    status.textContent = "Keeping…";
    clearTimeout(timer);
    timer = setTimeout(send, 300);
  });
  status.addEventListener("htmx:afterRequest", ({ detail }) => {
    isSending = false;
    hasFailed = !detail.successful;
    status.classList.toggle("failed", hasFailed);
    if (detail.xhr.status === 409) status.textContent = "Not kept: this request can no longer be changed.";
    else if (hasFailed) status.textContent = "Not kept. Check your connection, or log in again in another tab.";
    else if (!timer) status.textContent = "Draft kept";
    if (waitingButton) form.requestSubmit(waitingButton);
    waitingButton = null;
  });
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.matches("input")) event.preventDefault();
  });
  form.addEventListener("submit", (event) => {
    if (!isSending) return;
    // A draft that landed after the save would undo it.
    event.preventDefault();
    event.stopPropagation();
    waitingButton = event.submitter;
  });
  window.addEventListener("submit", (event) => {
    if (event.target === form && !event.defaultPrevented) clearTimeout(timer);
  });
  hasWork.set(form, () => {
    if (timer || hasFailed) send();
    return isSending;
  });
  form.addEventListener("toggle", ({ target }) => {
    if (target.open && target.contains(document.activeElement) && target.matches(".desk-editor")) {
      target.querySelector("input:not([type=radio]), input:checked").focus();
    }
  }, true);
  form.querySelector("[role=alert]")?.scrollIntoView({ block: "center" });
}

function readBeside(reader) {
  let opener = null;

  function close() {
    reader.replaceChildren();
    opener.removeAttribute("aria-current");
    opener.scrollIntoView({ block: "center" });
    opener.focus();
  }

  reader.addEventListener("htmx:afterSwap", ({ detail }) => {
    const link = detail.requestConfig.elt;
    if (!link.closest(".desk")) return;
    opener?.removeAttribute("aria-current");
    opener = link;
    opener.setAttribute("aria-current", "true");
    opener.scrollIntoView({ block: "center" }); // The lines have narrowed, and so moved.
    reader.focus();
  });
  reader.addEventListener("click", ({ target }) => target.matches("[data-close-reader]") && close());
  document.addEventListener("keydown", ({ key }) => key === "Escape" && reader.firstChild && close());
}

if (document.getElementById("desk-status")) {
  keepAsTyped(document.getElementById("desk"), document.getElementById("desk-status"));
}
if (document.getElementById("reader")) readBeside(document.getElementById("reader"));
