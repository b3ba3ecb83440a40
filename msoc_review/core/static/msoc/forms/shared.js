export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const linkButton = (text, onclick) => element("button", { type: "button", className: "link", onclick }, text);

export const announceInput = (field) => field.dispatchEvent(new Event("input", { bubbles: true }));

// With this header, a session that has ended gives 401 and not the login page.
export const HEADERS = { Accept: "application/json", "HX-Request": "true" };

// Logging in again in another tab changes the token.
export function renewToken(form) {
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];
  if (token) form.elements.csrfmiddlewaretoken.value = token;
}

export const failure = (status) =>
  status === 401 || status === 403 ? "Log in again in another tab." : "The server did not take it. Check your connection.";

export const isPlainClick = (event) => !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
