import { startThread, threadsWorthStarting } from "../../drivers/workers/thread.js";
import type { ContentChecker } from "../media/checker.js";
import { ThreadPool } from "../media/threads/pool.js";
import { SCRIPT } from "../media/threads/serve.worker.generated.js";

/** Runs a job with a checker that validates on other threads, and stops those afterwards. */
export async function withChecker<Result>(
  job: (checker: ContentChecker) => Promise<Result>,
): Promise<Result> {
  const pool = new ThreadPool((listener) => startThread(SCRIPT, listener), threadsWorthStarting());
  try {
    return await job(pool);
  } finally {
    await pool.close();
  }
}
