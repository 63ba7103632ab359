import type { Place } from "../../fs/common/live-tree.js";
import { type FileTimes, NO_TIMES, type OutputFolder } from "../destination.js";
import { timesOf } from "./file-times.js";
import type { RescueContext } from "./part-copy.js";

/** Makes the folders of a card's tree under one folder, each when it is first needed. */
export class FolderTree {
  private readonly made = new Map<Place, Promise<OutputFolder>>();
  private top: Promise<OutputFolder> | undefined;

  constructor(
    private readonly context: RescueContext,
    private readonly makeTop: () => Promise<OutputFolder> = async () => context.destination,
  ) {}

  /** Another tree, in a folder at the top of this one. */
  branch(name: string): FolderTree {
    return new FolderTree(this.context, async () =>
      this.make(await this.folderFor(null), name, NO_TIMES, "branch"),
    );
  }

  folderFor(place: Place | null): Promise<OutputFolder> {
    const missing: Place[] = [];
    let step = place;
    for (; step?.parent && !this.made.has(step); step = step.parent) missing.push(step);
    this.top ??= this.makeTop();
    let folder = (step && this.made.get(step)) ?? this.top;
    for (const next of missing.reverse()) {
      const entry = next.file?.entry ?? null;
      const mark = `${entry?.firstCluster} ${entry?.slot}`;
      folder = folder.then((parent) => this.make(parent, next.name, timesOf(entry), mark));
      this.made.set(next, folder);
    }
    return folder;
  }

  /** For a tree whose files may all have been moved to where they belong. */
  async removeIfEmpty(): Promise<void> {
    if (this.top) await this.context.destination.remove((await this.top).relativePath);
  }

  /** Goes back into the folder if an earlier run made it. `mark` tells two of one name apart. */
  private async make(
    parent: OutputFolder,
    name: string,
    times: FileTimes,
    mark: string,
  ): Promise<OutputFolder> {
    const { destination, earlier, work } = this.context;
    const key = [parent.relativePath, name, mark].join("|");
    const earlierPath = earlier.folders.get(key);
    const reopened = earlierPath && (await destination.openFolder(earlierPath, times));
    if (reopened) return reopened;
    const folder = await parent.createFolder(name, times);
    await work.append({ type: "folder", key, path: folder.relativePath });
    return folder;
  }
}
