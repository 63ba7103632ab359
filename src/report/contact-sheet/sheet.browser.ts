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

const observer = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) {
      if (!isIntersecting) continue;
      observer.unobserve(target);
      const picture = target.querySelector("img");
      if (picture?.dataset.src) picture.src = picture.dataset.src;
    }
  },
  { rootMargin: LOOK_AHEAD },
);
for (const { element } of tiles) observer.observe(element);

const form = find<HTMLFormElement>("form");

function applyFilter(): void {
  const wanted = find<HTMLSelectElement>("select").value;
  const words = find<HTMLInputElement>("input").value.toLowerCase().split(" ");
  let shown = 0;
  for (const { element, state, text } of tiles) {
    const matches =
      (wanted === "" || state === wanted) && words.every((word) => text.includes(word));
    if (element.hidden === matches) element.hidden = !matches;
    if (matches) shown++;
  }
  find("output").textContent =
    `${shown.toLocaleString("en")} of ${tiles.length.toLocaleString("en")} shown`;
}

form.addEventListener("input", applyFilter);
form.addEventListener("submit", (event) => event.preventDefault());
applyFilter();

export {};
