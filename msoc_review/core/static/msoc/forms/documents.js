// Gives each chosen file its own copy of the form's other fields, and sends them in turn with progress.
import { HEADERS, element, failure, isPlainClick, linkButton, renewToken } from "./shared.js";
import { hasWork } from "./unsaved.js";

let copies = 0;

function copyOf(group) {
  const copy = group.cloneNode(true);
  copies += 1;
  copy.querySelectorAll(".errorlist").forEach((list) => list.remove());
  for (const each of copy.querySelectorAll("*")) {
    if (each.id) each.id += `_copy${copies}`;
    if (each.htmlFor) each.htmlFor += `_copy${copies}`;
    each.removeAttribute("aria-describedby");
    each.removeAttribute("aria-invalid");
  }
  return copy;
}

function post(form, body, bar) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    request.open("POST", form.action);
    for (const header of Object.entries(HEADERS)) request.setRequestHeader(...header);
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => (bar.value = loaded / total);
    request.onloadend = () => resolve(request.response?.errors ?? [failure(request.status)]);
    request.send(body);
  });
}

async function showAttached() {
  const page = new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");
  for (const part of document.querySelectorAll("[data-after-upload]")) {
    part.replaceWith(page.getElementById(part.id) ?? part);
  }
}

export function uploadOneByOne(input) {
  const { form } = input;
  const groups = [...form.querySelectorAll(".field")].filter((group) => !group.contains(input));
  const [list, status] = [element("div"), element("p", { role: "status", className: "muted" })];
  const waiting = new Map();
  let sending;
  groups.forEach((group) => group.remove());
  input.closest(".field").after(list, status);
  input.required = false;
  hasWork.set(form, () => waiting.size > 0);

  function drop(row) {
    waiting.delete(row);
    row.remove();
  }

  input.addEventListener("change", () => {
    for (const file of input.files) {
      const row = element("div", { className: "upload", role: "group", ariaLabel: file.name });
      const leaveOut = linkButton("Leave out", () => drop(row));
      row.append(
        element("div", { className: "row spread" }, element("strong", {}, file.name), leaveOut),
        ...groups.map(copyOf),
        element("progress", { hidden: true, value: 0, ariaLabel: `Sending ${file.name}` }),
        element("p", { className: "errorlist", role: "alert" }),
      );
      waiting.set(row, file);
      list.append(row);
    }
    input.value = status.textContent = "";
  });

  async function errorsOnSending(row, file) {
    const limit = Number(input.dataset.maxMb);
    if (file.size > limit * 2 ** 20) return [`The file is larger than the limit of ${limit} MB.`];
    if (row.querySelector("[type=checkbox]") && !row.querySelector(":checked")) return ["Tick what it supports."];
    const [body, bar] = [new FormData(), row.querySelector("progress")];
    renewToken(form);
    body.append("csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value);
    body.append(input.name, file);
    for (const field of row.querySelectorAll("[type=text], :checked")) body.append(field.name, field.value);
    bar.hidden = false;
    return post(form, body, bar).finally(() => (bar.hidden = true));
  }

  async function sendAll() {
    const attached = [];
    if (!waiting.size) status.textContent = "Choose a file first.";
    for (const [row, file] of waiting) {
      const errors = await errorsOnSending(row, file);
      row.querySelector(".errorlist").textContent = errors.join(" ");
      if (errors.length) continue;
      drop(row);
      attached.push(file.name);
    }
    if (!attached.length) return;
    await showAttached().catch(() => {}); // They are stored, whether or not the list shows it.
    status.textContent = `Attached ${attached.join(", ")}.`;
  }
  const send = () => (sending ??= sendAll().finally(() => (sending = null)));

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    send();
  });
  form.querySelector("[data-attach-first]")?.addEventListener("click", async (event) => {
    if (!waiting.size || !isPlainClick(event)) return;
    event.preventDefault();
    await send();
    if (!waiting.size) location.assign(event.target.href);
  });
}
