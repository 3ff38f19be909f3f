const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const specs = JSON.parse(document.getElementById("specs").textContent);
const betaControl = document.getElementById("beta");
const ringControl = document.getElementById("ring");
const card = document.getElementById("card");
const views = (window.views = {});
let ring = "";

// The card has no width until it opens, so each chart is measured again.
function refresh() {
  for (const view of Object.values(views)) {
    const width = view.container().clientWidth;
    if (width) view.signal("width", width);
    if (betaControl) view.signal("beta", Number(betaControl.value));
    view.signal("ring", ring).resize().runAsync();
  }
}

function chooseRing(chosen) {
  ring = chosen;
  if (ringControl) ringControl.value = ring;
  for (const row of all("[data-ring]")) row.classList.toggle("chosen", row.dataset.ring === ring);
  for (const article of all("[data-card]")) article.hidden = article.dataset.card !== ring;
  card.hidden = !card.querySelector("article:not([hidden])");
  for (const curve of all(".chart", card)) curve.hidden = !card.querySelector("[data-has-curve]:not([hidden])");
  refresh();
}

function chooseBeta() {
  for (const part of all("[data-beta]")) part.hidden = part.dataset.beta !== betaControl.value;
  refresh();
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

betaControl?.addEventListener("change", chooseBeta);
ringControl?.addEventListener("change", () => chooseRing(ringControl.value));
document.getElementById("close").addEventListener("click", () => chooseRing(""));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") chooseRing("");
  if (event.key === "Enter" && event.target.matches("th, [data-ring]")) event.target.click();
});
for (const row of all("[data-ring]")) row.addEventListener("click", () => chooseRing(row.dataset.ring));
for (const heading of all("th")) heading.addEventListener("click", () => sortBy(heading));

for (const container of all("[data-chart]")) {
  const name = container.dataset.chart;
  const { view } = await window.vegaEmbed(container, specs[name], { actions: false, renderer: "svg" });
  view.addEventListener("click", (_, item) => item?.datum?.ring_id && chooseRing(item.datum.ring_id));
  views[name] = view;
}
refresh();
document.body.dataset.ready = "";
