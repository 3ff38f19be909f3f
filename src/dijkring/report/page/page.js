// What is chosen, and the charts that follow it.
const specs = JSON.parse(document.getElementById("specs").textContent);
const [betaControl, ringControl, trajectoryControl, card, whatif] = ["beta", "ring", "trajectory", "card", "whatif"].map(
  (id) => document.getElementById(id),
);
const views = (window.views = {});
// In pixels: a chart on paper, alone or beside another, and the map on the first screen.
const PRINTED = { wide: 670, narrow: 325 };
const SMALL_MAP = 320;
const CLEARANCE = 24;
// In milliseconds: the longest pause within a double click, as Windows sets it.
const DOUBLE_CLICK = 500;
let [ring, trajectory, isPrinting, clickedAt] = ["", "", false, null];

function printedWidth(element) {
  const panels = element.closest(".panels")?.childElementCount;
  if (panels) return PRINTED.wide / Math.min(panels, 3);
  return element.closest(".glance, #card") ? PRINTED.narrow : PRINTED.wide;
}

function refresh() {
  const moved = readSliders(ring, betaControl?.selectedIndex);
  for (const remark of all("#about-the-dot")) remark.hidden = !moved.deciding_c;
  for (const [name, view] of Object.entries(views)) {
    const element = view.container();
    const width = isPrinting ? printedWidth(element) : element.clientWidth;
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

// Runs a change that moves the page's parts, and scrolls along so that `element` stays where it was.
function keepingInView(element, change) {
  const top = element.getBoundingClientRect().top;
  const follow = () => scrollBy(0, element.getBoundingClientRect().top - top);
  change();
  follow();
  // The charts take their new size a moment later.
  Promise.all(Object.values(views).map((view) => view.runAsync())).then(() => {
    follow();
    uncover();
  });
}

// Scrolls what was clicked from under the bar at the top, or the card at the foot of a narrow screen.
function uncover() {
  if (!clickedAt || card.hidden) return;
  const at = clickedAt.element.getBoundingClientRect().top + clickedAt.down;
  const [bar, sheet] = [document.getElementById("bar"), card].map((part) => part.getBoundingClientRect());
  const lowest = (sheet.left === 0 ? sheet.top : innerHeight) - CLEARANCE;
  scrollBy(0, at - Math.min(Math.max(at, bar.bottom + CLEARANCE), lowest));
}

// For a click on a row or a mark. `down` is how far under the top of `element` it fell.
function openCard(element, down, chooseIt) {
  if (card.contains(element)) chooseIt();
  else {
    clickedAt = { element, down };
    keepingInView(element, chooseIt);
  }
  card.focus({ preventScroll: true });
}

// For a choice from a list, or closing the card.
function keepingTheView(change) {
  const isInView = (part) => {
    const { top, bottom, height } = part.getBoundingClientRect();
    return height > 0 && bottom > document.getElementById("bar").getBoundingClientRect().bottom && top < innerHeight;
  };
  const parts = [clickedAt?.element, ...all("main :is(h2, h3, p, tr, .chart)")];
  const anchor = scrollY > 0 && parts.find((part) => part && isInView(part));
  clickedAt = null;
  if (anchor) keepingInView(anchor, change);
  else change();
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
  const room = card.querySelector("article:not([hidden]) .room-for-sliders");
  room?.append(whatif);
  if (whatif) whatif.hidden = !room;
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
  const opener = clickedAt?.element.matches("[tabindex]") ? clickedAt.element : ringControl;
  keepingTheView(() => choose(""));
  if (hadFocus) (opener?.checkVisibility() ? opener : ringControl)?.focus({ preventScroll: true });
}

betaControl?.addEventListener("change", chooseBeta);
ringControl?.addEventListener("change", () => keepingTheView(() => choose(ringControl.value)));
trajectoryControl?.addEventListener("change", () => keepingTheView(() => chooseTrajectory(trajectoryControl.value)));
document.getElementById("close").addEventListener("click", closeCard);
for (const slider of sliders) slider.addEventListener("input", refresh);
for (const row of all("[data-ring], [data-trajectory]")) {
  const chooseIt = () => (row.dataset.trajectory ? chooseTrajectory(row.dataset.trajectory) : choose(row.dataset.ring));
  row.addEventListener("click", () => openCard(row, row.offsetHeight / 2, chooseIt));
}
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") closeCard();
  if (!["Enter", " "].includes(event.key) || !event.target.matches("th, tr")) return;
  event.preventDefault();
  event.target.click();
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
  let waiting;
  view.addEventListener("click", (event, item) => {
    clearTimeout(waiting);
    const { trajectory_id, ring_id } = item?.datum ?? {};
    if (!(trajectory_id || ring_id) || event.detail > 1 || name === "card") return;
    const down = event.clientY - element.getBoundingClientRect().top;
    const open = () => openCard(element, down, () => (trajectory_id ? chooseTrajectory(trajectory_id) : choose(ring_id)));
    // A card that opens moves the map from under the second half of a double click.
    if (name === "map" && card.hidden && event.detail === 1) waiting = setTimeout(open, DOUBLE_CLICK);
    else open();
  });
  views[name] = view;
  widths.observe(element);
  if (name === "map") steerMap(view, specs.map, refresh);
}
refresh();
document.body.dataset.ready = "";
