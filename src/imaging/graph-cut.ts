// A label for each pixel, by alpha expansion (Boykov, Veksler and Zabih 2001).
import { native } from "./addon.js";
import { mapPlane } from "./arithmetic.js";
import { createPlane, type Plane, recycling, scratchPlane } from "./plane.js";

interface Kernels {
  cutGrid(side: Plane, excess: Plane, across: Plane, down: Plane): void;
}

/** What it costs for a pixel and the `next` to have these labels. It must be a metric on the labels. */
export type Disagreement = (at: number, next: number, label: number, nextLabel: number) => number;

/**
 * The cheapest side, 0 or 1, for every pixel. Side 1 costs `excess` more than side 0. A pixel on side 0 also pays
 * `across` if the one to its right is on side 1, and `down` if the one below is.
 */
export function cutGrid(excess: Plane, across: Plane, down: Plane): Plane {
  const side = scratchPlane(excess);
  native<Kernels>().cutGrid(side, excess, across, down);
  return side;
}

/** The number of the plane that is lowest at each pixel. */
export function cheapest(costs: readonly Plane[]): Plane {
  return mapPlane(costs[0], (i) => costs.reduce((best, { data }, n) => (data[i] < costs[best].data[i] ? n : best), 0));
}

/** Gives `label` to those pixels that, together, lower the energy most. */
function expand({ data: labels, width }: Plane, label: number, costs: readonly Plane[], pair: Disagreement): void {
  const excess = mapPlane(costs[0], (i) => costs[label].data[i] - costs[labels[i]].data[i]);
  const [across, down] = [1, width].map((step, way) => {
    const links = createPlane(excess);
    for (let i = 0, j = step; j < labels.length; i++, j++) {
      if (way === 0 && j % width === 0) continue;
      const [neither, first] = [pair(i, j, labels[i], labels[j]), pair(i, j, label, labels[j])];
      excess.data[i] += first - neither;
      excess.data[j] -= first;
      links.data[i] = pair(i, j, labels[i], label) + first - neither;
    }
    return links;
  });
  cutGrid(excess, across, down).data.forEach((side, i) => side && (labels[i] = label));
}

/** Minimises each pixel's cost for its label, plus the disagreement between neighbours. */
export function cutLabels(costs: readonly Plane[], pair: Disagreement, sweeps = 2): Plane {
  const labels = cheapest(costs);
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (const label of costs.keys()) recycling(() => expand(labels, label, costs, pair));
  }
  return labels;
}
