import type { Place } from "../fs/common/live-tree.js";
import type { OutputFolder } from "./destination.js";
import { timesOf } from "./file-times.js";

/** Makes the folders of a card's tree under one folder, each when it is first needed. */
export class FolderTree {
  private readonly made = new Map<Place, OutputFolder>();
  private top: Promise<OutputFolder> | undefined;

  constructor(private readonly makeTop: () => Promise<OutputFolder>) {}

  async folderFor(place: Place | null): Promise<OutputFolder> {
    const missing: Place[] = [];
    let step = place;
    for (; step?.parent && !this.made.has(step); step = step.parent) missing.push(step);
    this.top ??= this.makeTop();
    let folder = (step && this.made.get(step)) ?? (await this.top);
    for (const next of missing.reverse()) {
      folder = await folder.createFolder(next.name, timesOf(next.file?.entry ?? null));
      this.made.set(next, folder);
    }
    return folder;
  }
}
