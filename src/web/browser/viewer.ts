// Runs in the browser: two pictures under a divider, fitted or at 100%.

export const byId = <Kind = HTMLElement>(id: string): Kind => document.getElementById(id) as Kind;

const [view, pictures, divider, zoom] = ["view", "pictures", "divider", "zoom"].map((id) => byId(id));
const state = { share: 0.5, isZoomed: false, width: 1, height: 1 };

function placeDivider(share = state.share): void {
  state.share = Math.min(1, Math.max(0, share));
  const x = state.share * view.clientWidth;
  divider.style.left = `${x}px`;
  divider.ariaValueNow = String(Math.round(100 * state.share));
  byId("after").style.clipPath = `inset(0 0 0 ${x - pictures.getBoundingClientRect().left}px)`;
}

function layOut(): void {
  const { width, height, isZoomed } = state;
  // At 100%, a pixel of the picture is a pixel of the screen.
  const scale = isZoomed ? 1 / devicePixelRatio : Math.min(view.offsetWidth / width, view.offsetHeight / height);
  view.style.overflow = isZoomed ? "auto" : "hidden";
  Object.assign(pictures.style, { width: `${scale * width}px`, height: `${scale * height}px` });
  placeDivider();
}

export function showSize(width: number, height: number): void {
  if (width === state.width && height === state.height) return;
  Object.assign(state, { width, height });
  layOut();
}

export function onKey(keys: readonly string[], act: () => void): void {
  addEventListener("keydown", ({ key, ctrlKey, metaKey, altKey }) => {
    if (keys.includes(key) && !ctrlKey && !metaKey && !altKey) act();
  });
}

function toggleZoom(): void {
  state.isZoomed = !state.isZoomed;
  zoom.ariaPressed = String(state.isZoomed);
  layOut();
  view.scrollTo((view.scrollWidth - view.clientWidth) / 2, (view.scrollHeight - view.clientHeight) / 2);
}

zoom.addEventListener("click", toggleZoom);
onKey(["z", "Z"], toggleZoom);
new ResizeObserver(layOut).observe(view);
view.addEventListener("scroll", () => placeDivider());
view.addEventListener("click", ({ clientX }) => state.isZoomed || placeDivider(clientX / view.clientWidth));
view.addEventListener("pointermove", ({ buttons, pointerType, movementX, movementY, clientX }) => {
  if (buttons !== 1 || pointerType !== "mouse") return;
  if (state.isZoomed) view.scrollBy(-movementX, -movementY);
  else placeDivider(clientX / view.clientWidth);
});
divider.addEventListener("pointerdown", ({ pointerId }) => divider.setPointerCapture(pointerId));
divider.addEventListener("pointermove", ({ pointerId, clientX }) => {
  if (divider.hasPointerCapture(pointerId)) placeDivider(clientX / view.clientWidth);
});
divider.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: -0.02, ArrowRight: 0.02, Home: -1, End: 1 }[event.key];
  if (step === undefined) return;
  event.preventDefault();
  placeDivider(state.share + step);
});
