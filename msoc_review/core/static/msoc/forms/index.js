import { autosave } from "./autosave.js";
import { uploadOneByOne } from "./documents.js";
import { hideSpareRows, takePastedCells } from "./grids.js";
import "./unsaved.js";

document.querySelectorAll("[data-rows]").forEach(hideSpareRows);
document.querySelectorAll("[data-grid]").forEach(takePastedCells);
document.querySelectorAll("form[data-autosave]").forEach(autosave);
document.querySelectorAll("[data-one-by-one]").forEach(uploadOneByOne);
