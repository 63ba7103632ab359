import { bodiesOf, demand, findBox, openFullBox, unlessMalformed } from "./box.js";
import type { Movie, Track } from "./movie.js";
import { MAX_SAMPLES } from "./sample-table.js";

const WORD = 4;
const HEADER_FLAG = {
  base: 0x1,
  entry: 0x2,
  duration: 0x8,
  size: 0x10,
  baseIsFragment: 0x20000,
};
const RUN_FLAG = {
  offset: 0x1,
  firstFlags: 0x4,
  duration: 0x100,
  size: 0x200,
  flags: 0x400,
  delay: 0x800,
};

interface Defaults {
  readonly duration: number;
  readonly size: number;
}

/**
 * Adds the samples of the `moof` box that lies at `offset` to the movie's tracks. False if it is
 * malformed, in which case some may have been added.
 */
export function addFragment(movie: Movie, moof: Uint8Array, offset: number): boolean {
  const added = unlessMalformed(() => {
    const parts = bodiesOf(findBox(moof, "moof"), "traf");
    let dataEnd = offset;
    for (const traf of parts) dataEnd = addTrackFragment(movie, traf, offset, dataEnd);
    return parts.length > 0;
  });
  return added === true;
}

function movieDefaults(movie: Movie, id: number): Defaults {
  for (const body of bodiesOf(findBox(movie.body, "mvex"), "trex")) {
    const { fields } = openFullBox(body);
    if (fields.uint(WORD) !== id) continue;
    fields.take(WORD); // which sample entry
    return { duration: fields.uint(WORD), size: fields.uint(WORD) };
  }
  return { duration: 0, size: 0 };
}

/** Returns where its data ends, which is where the next track's starts unless that says otherwise. */
function addTrackFragment(movie: Movie, traf: Uint8Array, start: number, dataEnd: number): number {
  const { fields, flags } = openFullBox(findBox(traf, "tfhd"));
  const id = fields.uint(WORD);
  const track = movie.tracks.find((candidate) => candidate.id === id);
  demand(track);
  const impliedBase = flags & HEADER_FLAG.baseIsFragment ? start : dataEnd;
  const base = flags & HEADER_FLAG.base ? fields.uint(2 * WORD) : impliedBase;
  if (flags & HEADER_FLAG.entry) fields.take(WORD);
  const inherited = movieDefaults(movie, id);
  const defaults = {
    duration: flags & HEADER_FLAG.duration ? fields.uint(WORD) : inherited.duration,
    size: flags & HEADER_FLAG.size ? fields.uint(WORD) : inherited.size,
  };

  let end = base;
  for (const trun of bodiesOf(traf, "trun")) {
    const room = MAX_SAMPLES - movie.tracks.reduce((sum, { sizes }) => sum + sizes.length, 0);
    end = addRun(track, trun, { ...defaults, base, end, room });
  }
  return end;
}

function addRun(
  track: Track,
  trun: Uint8Array,
  context: Defaults & { base: number; end: number; room: number },
): number {
  const { fields, flags } = openFullBox(trun);
  const count = fields.uint(WORD);
  let offset = flags & RUN_FLAG.offset ? context.base + (fields.uint(WORD) | 0) : context.end;
  if (flags & RUN_FLAG.firstFlags) fields.take(WORD);
  const isOneChunk = track.coding.kind === "pcm" && !(flags & RUN_FLAG.size);
  const entries = isOneChunk ? 1 : count;
  const commonSize = isOneChunk ? count * context.size : context.size;
  demand(offset >= 0 && entries <= context.room);

  for (let index = 0; index < entries; index++) {
    const duration = flags & RUN_FLAG.duration ? fields.uint(WORD) : context.duration;
    const size = flags & RUN_FLAG.size ? fields.uint(WORD) : commonSize;
    if (flags & RUN_FLAG.flags) fields.take(WORD);
    const delay = flags & RUN_FLAG.delay ? fields.uint(WORD) | 0 : 0;
    track.offsets.push(offset);
    track.sizes.push(size);
    if (track.handler === "vide") track.times.push(track.ticks + delay);
    track.ticks += duration;
    offset += size;
  }
  return offset;
}
