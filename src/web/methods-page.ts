import { escapeHtml, renderPage } from "./page.js";

/** Pictures are data URLs. */
export interface Gallery {
  readonly width: number;
  readonly height: number;
  readonly before: string;
  readonly results: readonly { readonly method: string; readonly note: string; readonly picture?: string }[];
}

/** A result with no picture is the photo as it came. */
export function methodsPage(name: string, gallery: Gallery): string {
  const buttons = gallery.results.map(({ method }) => `<button>${escapeHtml(method)}</button>`);
  return renderPage({
    title: `${name}, by every method`,
    before: name,
    after: "comma and full stop step through the methods",
    picture: "img",
    controls: `<output id="note"></output><div id="methods">${buttons.join("")}</div>`,
    script: "methods",
    data: gallery,
  });
}
