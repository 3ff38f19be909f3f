// What is chosen, and the charts that follow it.
const specs = JSON.parse(document.getElementById("specs").textContent);
const [betaControl, ringControl, trajectoryControl, card, whatif] = ["beta", "ring", "trajectory", "card", "whatif"].map(
  (id) => document.getElementById(id),
);
const views = (window.views = {});
// In pixels: a chart on paper, alone or beside another, and the map on the first screen.
const PRINTED = { wide: 670, narrow: 325 };
const SMALL_MAP = 320;
let [ring, trajectory, isPrinting, opener] = ["", "", false, null];

function refresh() {
  const moved = readSliders(ring, betaControl?.selectedIndex);
  for (const [name, view] of Object.entries(views)) {
    const element = view.container();
    const printed = element.closest(".glance, #card") ? PRINTED.narrow : PRINTED.wide;
    const width = isPrinting ? printed : element.clientWidth;
    const isLarge = element.closest(".large") && !isPrinting;
    const own = { card: moved, map: { trajectory, height: isLarge ? Math.min(0.75 * innerHeight, 1.15 * width) : SMALL_MAP } };
    const signals = { ring, ...own[name] };
    if (betaControl) signals.beta = Number(betaControl.value);
    // A chart that is folded away has no width until it opens.
    if (width) signals.room = width;
    const changed = Object.entries(signals).filter(([signal, value]) => view.signal(signal) !== value);
    if (!changed.length) continue;
    for (const [signal, value] of changed) view.signal(signal, value);
    view.signal("width", view.signal("room")).resize().runAsync();
  }
}

function choose(chosenRing, chosenTrajectory = "") {
  if (chosenRing !== ring) resetSliders();
  [ring, trajectory] = [chosenRing, chosenTrajectory];
  if (ringControl) ringControl.value = ring;
  if (trajectoryControl) trajectoryControl.value = trajectory;
  for (const row of all("[data-ring]")) row.classList.toggle("chosen", row.dataset.ring === ring);
  for (const row of all("[data-trajectory]")) row.classList.toggle("chosen", row.dataset.trajectory === trajectory);
  for (const part of all("[data-card]")) part.hidden = part.dataset.card !== ring;
  for (const part of all("[data-trajectory-card]")) part.hidden = part.dataset.trajectoryCard !== trajectory;
  card.hidden = !card.querySelector(":is(article, .trajectory):not([hidden])");
  const place = card.querySelector("article:not([hidden]) .place-for-sliders");
  place?.append(whatif);
  if (whatif) whatif.hidden = !place;
  card.scrollTop = 0;
  all(".table").forEach(showRows);
  refresh();
}

function chooseTrajectory(id) {
  choose(all("[data-trajectory-card]").find((part) => part.dataset.trajectoryCard === id)?.dataset.ofRing ?? "", id);
}

function chooseBeta() {
  for (const part of all("[data-beta]")) part.hidden = part.dataset.beta !== betaControl.value;
  choose(ring, trajectory);
}

function closeCard() {
  const hadFocus = card.contains(document.activeElement);
  choose("");
  if (hadFocus) (opener ?? ringControl)?.focus({ preventScroll: true });
  opener = null;
}

betaControl?.addEventListener("change", chooseBeta);
ringControl?.addEventListener("change", () => choose(ringControl.value));
trajectoryControl?.addEventListener("change", () => chooseTrajectory(trajectoryControl.value));
document.getElementById("close").addEventListener("click", closeCard);
for (const slider of sliders) slider.addEventListener("input", refresh);
for (const row of all("[data-ring]")) row.addEventListener("click", () => choose(row.dataset.ring));
for (const row of all("[data-trajectory]")) row.addEventListener("click", () => chooseTrajectory(row.dataset.trajectory));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") closeCard();
  if (!["Enter", " "].includes(event.key) || !event.target.matches("th, tr")) return;
  event.preventDefault();
  event.target.click();
  if (event.target.matches("tr")) {
    opener = event.target;
    card.focus();
  }
});

let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = all("details:not([open])");
  for (const part of unfolded) part.open = true;
  isPrinting = true;
  refresh();
});
addEventListener("afterprint", () => {
  for (const part of unfolded) part.open = false;
  document.body.classList.remove("briefing-only");
  isPrinting = false;
  refresh();
});
document.getElementById("print-briefing").addEventListener("click", () => {
  document.body.classList.add("briefing-only");
  print();
});

all(".table").forEach(showRows);
const widths = new ResizeObserver(() => requestAnimationFrame(refresh));
for (const element of all("main [data-chart]").concat(all("#card [data-chart]"))) {
  const name = element.dataset.chart;
  const size = { width: element.clientWidth || PRINTED.wide, ...(name === "map" && { height: SMALL_MAP }) };
  const { view } = await window.vegaEmbed(element, { ...specs[name], ...size }, { actions: false, renderer: "svg" });
  view.addEventListener("click", (_, item) => {
    if (item?.datum?.trajectory_id) chooseTrajectory(item.datum.trajectory_id);
    else if (item?.datum?.ring_id) choose(item.datum.ring_id);
  });
  views[name] = view;
  widths.observe(element);
  if (name === "map") steerMap(view, refresh);
}
refresh();
document.body.dataset.ready = "";
