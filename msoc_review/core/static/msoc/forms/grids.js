// Tables of fields: spare rows, and cells pasted from a spreadsheet.
import { announceInput } from "./shared.js";

const fieldsOf = (row) => [...row.querySelectorAll("input[type=text]")];

export function hideSpareRows(group) {
  const rows = [...group.querySelectorAll("[data-row]")];
  const button = group.querySelector("[data-add-row]");
  let least = Number(group.dataset.rows);
  function show() {
    least = Math.max(least, rows.findLastIndex((row) => fieldsOf(row).some((field) => field.value)) + 1);
    rows.forEach((row, index) => (row.hidden = index >= least));
    button.hidden = least >= rows.length;
  }
  button.addEventListener("click", () => {
    least += 1;
    show();
    fieldsOf(rows[least - 1])[0].focus();
  });
  group.addEventListener("input", show);
  show();
}

// Spreadsheets put tabs between cells, and quotes round a cell that holds a line break.
function cellsOf(text) {
  const rows = [[]];
  const cell = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/gy;
  for (const [, quoted, plain, end] of text.replace(/\r\n?/g, "\n").replace(/\n$/, "").matchAll(cell)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? plain).replace(/\s+/g, " ").trim());
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}

// "AOML" of "AOML: operations and maintenance labor". A block's number is no name: it could be its MW.
const nameIn = (text) => (/^\D+$/.test(text) ? text.split(":")[0].trim().toLowerCase() : "");

export function takePastedCells(table) {
  const rows = [...table.tBodies[0].rows];
  const names = rows.map((row) => nameIn(row.querySelector("th")?.textContent ?? ""));
  const hint = table.closest(".card").querySelector("[data-paste-hint]");
  if (hint) hint.hidden = false;

  table.addEventListener("paste", (event) => {
    const pasted = cellsOf(event.clipboardData.getData("text/plain"));
    const top = rows.indexOf(event.target.closest("tr"));
    if (pasted.flat().length < 2 || top < 0) return;
    event.preventDefault();
    const rowNamed = ([first]) => (nameIn(first) ? names.indexOf(nameIn(first)) : -1);
    const isByName = pasted.some((cells) => cells.length > 1 && rowNamed(cells) >= 0);
    const left = isByName ? 0 : fieldsOf(rows[top]).indexOf(event.target);
    const filled = new Set();
    let leftOut = 0;
    pasted.forEach((cells, down) => {
      const row = rows[isByName ? rowNamed(cells) : top + down];
      cells.slice(isByName ? 1 : 0).forEach((text, across) => {
        const field = row && fieldsOf(row)[left + across];
        if (field && !filled.has(field)) {
          field.value = text;
          filled.add(field);
        } else if (text) leftOut += 1;
      });
    });
    filled.forEach(announceInput);
    if (!hint) return;
    hint.textContent = `Pasted ${filled.size} cells.${leftOut ? ` Left out ${leftOut} with no place in the grid.` : ""}`;
    hint.className = leftOut ? "notice warning" : "helptext";
  });
}
