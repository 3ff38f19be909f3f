// The map's colouring and zoom, by buttons, keys, wheel and dragging.
const NAMES_FROM_ZOOM = 3;
// In pixels, as left, top, right and bottom.
const LEGEND = [0, 0, 150, 110];

// The positions in the ranking of the rings whose names fit whole, and clear of each other. The highest goes first.
function namesThatFit(view, spec) {
  if (view.signal("zoom") < NAMES_FROM_ZOOM) return [];
  const [width, height] = [view.width(), view.height()];
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `11px ${spec.config.font}`;
  const corner = view.container().getBoundingClientRect();
  const [x0, y0] = [corner.left + view.padding().left, corner.top + view.padding().top];
  const tools = all(".map-tools > *").map((tool) => tool.getBoundingClientRect());
  const taken = [LEGEND, ...tools.map((tool) => [tool.left - x0, tool.top - y0, tool.right - x0, tool.bottom - y0])];
  const named = [];
  for (const ring of view.signal("rings_to_name")) {
    const [x, y] = view.scale("projection")([ring.longitude, ring.latitude]);
    const half = ruler.measureText(ring.label).width / 2 + 3;
    const [left, top, right, bottom] = [x - half, y - 8, x + half, y + 8];
    const overlaps = (other) => left < other[2] && right > other[0] && top < other[3] && bottom > other[1];
    if (left < 0 || top < 0 || right > width || bottom > height || taken.some(overlaps)) continue;
    taken.push([left, top, right, bottom]);
    named.push(ring.position);
  }
  return named;
}

function steerMap(view, spec, resized) {
  const [box, element] = [document.getElementById("map"), view.container()];
  const home = { zoom: 1, longitude: view.signal("longitude"), latitude: view.signal("latitude") };
  const set = (signals) => {
    for (const [name, value] of Object.entries(signals)) view.signal(name, value);
    view.runAsync();
  };
  // After the view has moved, since only then does its projection tell where a name falls.
  const showNames = () => view.runAfter(() => view.signal("named", namesThatFit(view, spec)).run(), true);
  for (const name of ["zoom", "longitude", "latitude", "width", "height"]) view.addSignalListener(name, showNames);
  const middle = () => [view.width() / 2, view.height() / 2];
  const centredOn = (point) => {
    const [longitude, latitude] = view.scale("projection").invert(point);
    const near = (value, to) => Math.min(Math.max(value, to - 2), to + 2);
    return { longitude: near(longitude, home.longitude), latitude: near(latitude, home.latitude) };
  };
  const pan = (right, down) => view.signal("zoom") > 1 && set(centredOn([middle()[0] + right, middle()[1] + down]));
  const zoomBy = (factor, kept = middle()) => {
    const zoom = Math.min(view.signal("zoom") * factor, 64);
    const shrink = view.signal("zoom") / zoom;
    set(zoom <= 1 ? home : { zoom, ...centredOn(middle().map((at, axis) => kept[axis] + (at - kept[axis]) * shrink)) });
    element.classList.toggle("zoomed", zoom > 1);
  };
  const pointer = (event) => {
    const { left, top } = element.getBoundingClientRect();
    return [event.clientX - left - view.padding().left, event.clientY - top - view.padding().top];
  };
  const buttons = {
    in: () => zoomBy(2),
    out: () => zoomBy(0.5),
    whole: () => zoomBy(0),
    large: () => {
      box.classList.toggle("large");
      resized();
      box.scrollIntoView();
    },
  };
  const keys = {
    "+": buttons.in, "=": buttons.in, "-": buttons.out,
    ArrowLeft: () => pan(-50, 0), ArrowRight: () => pan(50, 0), ArrowUp: () => pan(0, -50), ArrowDown: () => pan(0, 50),
  };

  for (const button of all("[data-zoom]")) button.addEventListener("click", buttons[button.dataset.zoom]);
  element.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || (event.key.startsWith("Arrow") && view.signal("zoom") === 1)) return;
    event.preventDefault();
    keys[event.key]();
  });
  element.addEventListener("dblclick", (event) => zoomBy(2, pointer(event)));
  // A plain wheel scrolls the page. With Ctrl, as a touchpad's pinch also sends it, it zooms.
  element.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    zoomBy(event.deltaY < 0 ? 1.25 : 0.8, pointer(event));
  });
  let dragged = 0;
  element.addEventListener("pointerdown", () => (dragged = 0));
  element.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    dragged += Math.hypot(event.movementX, event.movementY);
    pan(-event.movementX, -event.movementY);
  });
  element.addEventListener("click", (event) => dragged > 5 && event.stopPropagation(), { capture: true });

  const colouring = document.getElementById("colouring");
  colouring.addEventListener("change", () => {
    for (const caption of all("[data-colouring]")) caption.hidden = caption.dataset.colouring !== colouring.value;
    set({ colouring: colouring.value });
  });
  // One that is picked from the list may lie outside the part that is shown.
  document.getElementById("trajectory").addEventListener("change", ({ target }) => {
    const line = all("path", element).find((path) => path.__data__?.datum?.trajectory_id === target.value);
    if (!line || view.signal("zoom") === 1) return;
    const { x, y, width, height } = line.getBBox();
    set(centredOn([x + width / 2, y + height / 2]));
  });
  set({ on_page: true });
}
