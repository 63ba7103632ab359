import { TILES_AT_ONCE } from "./paging.js";

/** A screen or two ahead, so that pictures are there before they are scrolled to. */
const LOOK_AHEAD = "1500px";

function find<Found extends Element>(selector: string): Found {
  return document.querySelector(selector) as Found;
}

const tiles = Array.from(document.querySelectorAll<HTMLElement>(".tile"), (element) => ({
  element,
  state: element.dataset.state,
  text: `${element.querySelector<HTMLElement>(".name")?.title} ${element.textContent}`.toLowerCase(),
}));

/** Laying out thousands of tiles takes seconds, so those not yet scrolled to stay hidden. */
let limit = TILES_AT_ONCE;

function show(): void {
  const wanted = find<HTMLSelectElement>("select").value;
  const words = find<HTMLInputElement>("input").value.toLowerCase().split(" ");
  let matches = 0;
  for (const { element, state, text } of tiles) {
    const isMatch =
      (wanted === "" || state === wanted) && words.every((word) => text.includes(word));
    if (isMatch) matches++;
    const isHidden = !isMatch || matches > limit;
    if (element.hidden === isHidden) continue;
    element.hidden = isHidden;
    const picture = element.querySelector<HTMLImageElement>("img:not([src])");
    if (picture?.dataset.src) picture.src = picture.dataset.src;
  }
  find("output").textContent =
    `${matches.toLocaleString("en")} of ${tiles.length.toLocaleString("en")}`;
}

const form = find<HTMLFormElement>("form");
form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", () => {
  limit = TILES_AT_ONCE;
  show();
});

function showMore(entries: readonly IntersectionObserverEntry[]): void {
  if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
  limit += TILES_AT_ONCE;
  show();
}

new IntersectionObserver(showMore, { rootMargin: LOOK_AHEAD }).observe(find("footer"));
show();
