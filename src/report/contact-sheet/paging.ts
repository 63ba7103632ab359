/** A sheet shows this many tiles, and as many more each time that its end comes near. */
export const TILES_AT_ONCE = 240;
