// Audits a card, and repairs what can be repaired for certain.
//   node mend.mjs card.img          node mend.mjs card.img undo
import { CardError, open } from "cardmend";

const [target, action] = process.argv.slice(2);

try {
  const card = await open(target);
  if (action === "undo") {
    await card.undo();
  } else if ((await card.audit()).status === "damaged") {
    const report = await card.repair({ certainOnly: true });
    for (const finding of report.volumes.flatMap((volume) => volume.findings)) {
      console.log(finding.repaired ? "fixed" : "left", finding.code);
    }
  }
  console.log("The card is", (await card.audit()).status);
} catch (error) {
  if (!(error instanceof CardError)) throw error;
  console.error(`${error.code}: ${error.message}`);
  process.exitCode = 1;
}
