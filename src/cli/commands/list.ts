import { listDrives } from "../../../drivers/discovery/list-drives.js";
import { describeDrives, isCardSlot, NO_CARD_ADVICE } from "../drive-text.js";
import { EXIT } from "../exit-code.js";
import type { Invocation } from "../options.js";
import { print, printJson, say, warn } from "../output.js";
import { textWidth } from "../terminal.js";

export async function run({ options }: Invocation): Promise<number> {
  const { drives, warnings } = await listDrives();
  warnings.forEach(warn);
  const shown = options.all ? drives : drives.filter(isCardSlot);
  if (options.json) printJson(shown.map(({ identity: _private, ...drive }) => drive));
  else if (shown.length > 0) print(describeDrives(shown, textWidth()));
  else say(NO_CARD_ADVICE);
  return EXIT.clean;
}
