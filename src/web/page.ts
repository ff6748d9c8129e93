// The layout that all pages share. Each page is one file, with its style and scripts inline.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { packageFile } from "../package-root.js";

export const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

const STYLE = `
:root { color-scheme: dark; font: 15px/1.4 system-ui, sans-serif; --before: #f0a860; --after: #6cc5ff; }
* { box-sizing: border-box; }
body { margin: 0; height: 100dvh; display: flex; flex-direction: column; background: #15171a; color: #e8eaed; }
header, footer { display: flex; flex-wrap: wrap; gap: 6px 16px; align-items: center; padding: 8px 12px; }
header { flex-wrap: nowrap; justify-content: space-between; }
header span { min-width: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
b { color: var(--before); }
header span + span b { color: var(--after); }
main { position: relative; flex: 1; min-height: 120px; background: #000; user-select: none; }
#view { position: absolute; inset: 0; display: grid; overflow: auto; }
#pictures { display: grid; margin: auto; }
#pictures > * { grid-area: 1 / 1; width: 100%; height: 100%; min-width: 0; min-height: 0; pointer-events: none; }
#divider { position: absolute; inset-block: 0; width: 44px; margin-left: -22px; cursor: ew-resize; touch-action: none;
  outline: none; background: linear-gradient(#fff, #fff) center / 2px 100% no-repeat; }
#divider::after { content: "\\2194"; position: absolute; top: calc(50% - 18px); left: 4px; width: 36px; height: 36px;
  border-radius: 50%; background: #fff; color: #000; font-size: 20px; line-height: 34px; text-align: center; }
#divider:focus-visible::after { outline: 3px solid var(--after); }
button { min-width: 44px; min-height: 44px; padding: 0 12px; border: 0; border-radius: 6px; font: inherit; background: #2d3138; }
button[aria-pressed="true"] { background: var(--after); color: #000; }
#methods { display: flex; flex: 1 1 100%; flex-wrap: wrap; gap: 4px; max-height: 30dvh; overflow: auto; }
label { display: flex; flex: 1 1 120px; gap: 8px; align-items: center; }
input { flex: 1; min-width: 0; height: 44px; }
output { font-variant-numeric: tabular-nums; }
figure, p { flex: 1 0 100%; margin: 0; }
figcaption { font-size: 13px; color: #a9afb8; }
svg { display: block; width: 100%; height: min(72px, 12vh); background: #1d2025; cursor: pointer; }
svg * { fill: none; stroke: #fff; stroke-width: 2; vector-effect: non-scaling-stroke; }
svg .before { stroke: var(--before); }
svg .after { stroke: var(--after); }`;

interface Page {
  /** Plain text. */
  readonly title: string;
  readonly before: string;
  readonly after: string;
  /** The rest is markup. */
  readonly picture: "img" | "canvas";
  readonly controls: string;
  readonly script: "compare" | "methods" | "preview";
  readonly data?: object;
}

/** Concatenates two modules into one inline script, dropping their imports. */
function scriptOf(name: string): string {
  const read = (module: string): string => readFileSync(packageFile("dist/web/browser", `${module}.js`), "utf8");
  return [read("viewer"), read(name)]
    .join("\n")
    .replace(/^import .*$/gm, "")
    .replaceAll("\r", "");
}

export function renderPage({ title, before, after, picture, controls, script: name, data = {} }: Page): string {
  const script = scriptOf(name);
  const hash = createHash("sha256").update(script).digest("base64");
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; connect-src 'self'; script-src 'sha256-${hash}'`;
  const side = (id: string): string =>
    picture === "img" ? `<img id="${id}" alt="${id}">` : `<canvas id="${id}"></canvas>`;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="icon" href="data:,">
<title>${escapeHtml(title)}</title>
<style>${STYLE}</style>
<header><span><b>Before</b> ${escapeHtml(before)}</span><span><b>After</b> ${escapeHtml(after)}</span></header>
<main>
<div id="view"><div id="pictures">${side("before")}${side("after")}</div></div>
<div id="divider" role="slider" tabindex="0" aria-label="Divider" aria-valuemin="0" aria-valuemax="100"></div>
</main>
<footer><button id="zoom" aria-pressed="false" title="Z">100%</button>${controls}</footer>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script type="module">${script}</script>
</html>
`;
}
