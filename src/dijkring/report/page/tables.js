// Tables: sorting, searching, and showing only the first rows until asked.
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const FIRST_ROWS = 8;
const LONG = 10;
// Without accents, capitals and marks between thousands, and with 1:300 written as 1/300.
const plain = (text) =>
  text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase()
    .replace(/(?<![\d.,])[1-9]\d{0,2}([.,]\d{3})+(?!\d)/g, (number) => number.replace(/[.,]/g, ""))
    .replace(/(?<=\d):(?=\d)/g, "/");

// A word is found within a name, but a number only whole: 6-1 is neither 26-1 nor 6-10.
function finder(word) {
  const before = /^\d/.test(word) ? "(?<!\\d[.,-]?)" : "";
  const after = /\d$/.test(word) ? "(?![.,]?\\d)" : "";
  return new RegExp(before + word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&") + after);
}

function showRows(box) {
  const [search, foot] = [box.querySelector("input"), box.querySelector(".table-foot")];
  const [button, count] = foot.children;
  const rows = all("tbody tr:not([hidden])", box);
  const isLong = rows.length > LONG && !box.classList.contains("whole");
  const words = isLong ? plain(search.value).split(/\s+/).filter(Boolean).map(finder) : [];
  const isWhole = !isLong || words.length > 0 || button.ariaExpanded === "true";
  let shown = 0;
  for (const [position, row] of rows.entries()) {
    const text = words.length ? plain([...row.cells].map((cell) => cell.textContent).join(" ")) : "";
    const isWanted = isWhole || position < FIRST_ROWS || row.classList.contains("chosen");
    shown += !row.classList.toggle("passed-over", !(isWanted && words.every((word) => word.test(text))));
  }
  box.hidden = rows.length === 0;
  search.hidden = foot.hidden = !isLong;
  button.hidden = words.length > 0;
  button.textContent = isWhole ? button.dataset.fewer : button.dataset.all;
  count.textContent = count.dataset.text.replace("{shown}", shown).replace("{of}", rows.length);
}

function sortBy(heading) {
  const direction = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.children) other.ariaSort = null;
  heading.ariaSort = direction > 0 ? "ascending" : "descending";
  const body = heading.closest("table").tBodies[0];
  const valueOf = (row) => row.cells[heading.cellIndex].dataset.value;
  const compare = (a, b) => (isNaN(a - b) ? a.localeCompare(b, undefined, { numeric: true }) : a - b);
  const emptyLast = (a, b) => (a === "" || b === "" ? (a === "") - (b === "") : direction * compare(a, b));
  body.append(...[...body.rows].sort((a, b) => emptyLast(valueOf(a), valueOf(b))));
}

for (const box of all(".table")) {
  box.addEventListener("input", () => showRows(box));
  box.addEventListener("click", ({ target }) => {
    if (target.matches("th")) sortBy(target);
    if (target.matches("button")) target.ariaExpanded = String(target.ariaExpanded !== "true");
    showRows(box);
  });
}
