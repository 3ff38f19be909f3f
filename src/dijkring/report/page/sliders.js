// A ring's two sliders. They look up figures that the run stored, and compute none.
const grid = JSON.parse(document.getElementById("grid").textContent);
const gridOf = new Map(grid.rings);
const frameOf = new Map(grid.frames);
const sliders = all("#sliders input");

function resetSliders() {
  for (const [axis, slider] of sliders.entries()) {
    slider.max = grid.factors[axis].length - 1;
    slider.value = grid.factors[axis].indexOf(1);
  }
}

// Shows the figures at the sliders' positions, and gives the chart's axes and how its curve moves.
function readSliders(ring, betaPlace) {
  const own = gridOf.get(ring);
  for (const box of all("#sliders")) box.hidden = !own;
  if (!own) return { ...frameOf.get(ring), on_probability: 1, on_toll: 1, version: -1 };
  const positions = sliders.map((slider) => Number(slider.value));
  const cell = positions[0] * grid.factors[1].length + positions[1];
  const written = (value, digits) => {
    const notation = value > 0 && value < 1e-4 ? "scientific" : "standard";
    return value.toLocaleString(grid.locale, { maximumSignificantDigits: digits, notation });
  };
  const values = [own.probabilities[positions[0]], written(own.mean[cell], 3)];
  for (const [axis, slider] of sliders.entries()) {
    slider.ariaValueText = `${values[axis]} (${grid.names[axis][positions[axis]]})`;
    slider.previousElementSibling.textContent = slider.ariaValueText;
  }
  const figures = {
    c: written(own.c[cell], 3),
    verdict: grid.verdicts[own.verdict[betaPlace][cell]],
    expected: written(own.expected[cell], 3),
    total: `${written(own.total[cell], 4)} ${grid.verdicts[own.total_verdict[betaPlace][cell]]}`,
  };
  for (const output of all("[data-moved]")) output.textContent = figures[output.dataset.moved];
  // A ring of breach rows has a stored curve for each probability.
  const version = own.is_reshaped ? positions[0] : -1;
  const moves = { on_probability: own.on_probability[positions[0]], on_toll: grid.factors[1][positions[1]], version };
  return { ...frameOf.get(ring), ...moves, deciding_n: own.n[cell], deciding_c: own.c[cell] };
}
