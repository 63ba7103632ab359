/** The classes `turn-2` to `turn-8` are EXIF's orientations. The frame is square, so each fits. */
export const TILE_STYLE: string = `
.tiles {
  display: grid;
  grid-template-columns: repeat(auto-fill, minmax(10.5rem, 1fr));
  gap: 1.25rem 1rem;
  margin: 0;
  padding: 0;
  list-style: none;
}
.tile { --tone: #566070; font-size: 0.8125rem; line-height: 1.35; overflow-wrap: anywhere; }
.tile.bad { --tone: #a8201a; }
.tile.doubtful { --tone: #8a5a00; }
.tile.good { --tone: #1b6b3f; }
.tile > * { display: block; }
.tile .frame {
  position: relative;
  aspect-ratio: 1;
  margin-bottom: 0.375rem;
  border-radius: 4px;
  background: #eceff3;
  overflow: hidden;
}
.tile.bad .frame, .tile.doubtful .frame { border: 3px solid var(--tone); }
.tile .frame:empty::before {
  content: attr(data-kind);
  position: absolute;
  inset: 0;
  display: grid;
  place-items: center;
  color: #566070;
  font-size: 1.25rem;
  letter-spacing: 0.08em;
}
.tile img { position: absolute; width: 100%; height: 100%; object-fit: contain; }
.turn-2 { transform: scaleX(-1); }
.turn-3 { transform: rotate(180deg); }
.turn-4 { transform: scaleY(-1); }
.turn-5 { transform: scaleX(-1) rotate(90deg); }
.turn-6 { transform: rotate(90deg); }
.turn-7 { transform: scaleX(-1) rotate(270deg); }
.turn-8 { transform: rotate(270deg); }
.tile .name { font-weight: 600; }
.tile .detail { color: #566070; }
.tile .state { color: var(--tone); font-weight: 600; }
`;

export const SHEET_STYLE: string = `
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body {
  margin: 0;
  padding: 1.5rem;
  color: #1c2430;
  background: #fff;
  font: 1rem/1.5 system-ui, "Segoe UI", Roboto, Helvetica, Arial, sans-serif;
}
h1 { margin: 0; font-size: 1.5rem; overflow-wrap: anywhere; }
header p { max-width: 50rem; margin: 0.375rem 0; }
header p:first-of-type { font-weight: 600; }
form {
  position: sticky;
  top: 0;
  z-index: 1;
  display: flex;
  flex-wrap: wrap;
  align-items: baseline;
  gap: 0.5rem 1.25rem;
  margin-bottom: 1.25rem;
  padding: 0.75rem 0;
  border-bottom: 1px solid #d7dce3;
  background: #fff;
}
input, select { padding: 0.25rem 0.5rem; font: inherit; }
output { color: #566070; }
:focus-visible { outline: 2px solid #1a5fb4; outline-offset: 2px; }
footer { height: 1px; overflow-anchor: none; }
@media print { form { display: none; } .tile { break-inside: avoid; } }
${TILE_STYLE}`;
