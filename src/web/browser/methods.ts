// Runs in the browser: shows one method's result at a time.
import type { Gallery } from "../methods-page.js";
import { byId, onKey, showSize } from "./viewer.js";

const { width, height, before, results } = JSON.parse(byId("data").textContent) as Gallery;
const buttons = Array.from(byId("methods").children);
let shown = 0;

function showResult(index: number): void {
  shown = (index + results.length) % results.length;
  byId<HTMLImageElement>("after").src = results[shown].picture ?? before;
  byId("note").textContent = results[shown].note;
  buttons.forEach((button, i) => (button.ariaPressed = String(i === shown)));
}

buttons.forEach((button, i) => button.addEventListener("click", () => showResult(i)));
onKey([","], () => showResult(shown - 1));
onKey(["."], () => showResult(shown + 1));
byId<HTMLImageElement>("before").src = before;
showSize(width, height);
showResult(0);
