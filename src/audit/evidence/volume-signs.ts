/** What a volume's own structures say about its state, before any folder is read. */
export interface VolumeSigns {
  /** The caller wants no file content read, so the passes after the walk are left out. */
  readonly skipContent?: boolean;
  /** It was not closed properly. */
  readonly interrupted: boolean;
  /** The first sector of the record of used space, or all before it, is known to be damaged. */
  readonly startIsLost: boolean;
  /** The most clusters that can be free by the volume's own counter, if it keeps one. */
  readonly countedFree: number | null;
  /** Its hint for where to save next, if it keeps one. */
  readonly nextFree: number | null;
}
