export type Cleanup = () => Promise<void>;

/**
 * Runs `acquire`, which registers a cleanup for each thing that it takes. They run in reverse
 * order, once: straight away if it throws, otherwise when its result calls `cleanUp`.
 */
export async function withCleanups<Result>(
  acquire: (defer: (cleanup: Cleanup) => void, cleanUp: Cleanup) => Promise<Result>,
): Promise<Result> {
  const cleanups: Cleanup[] = [];
  const cleanUp = async (): Promise<void> => {
    // Letting go of an unplugged drive fails, and must not hide why the work stopped.
    for (const cleanup of cleanups.splice(0).reverse()) await cleanup().catch(() => undefined);
  };
  try {
    return await acquire((cleanup) => cleanups.push(cleanup), cleanUp);
  } catch (error) {
    await cleanUp();
    throw error;
  }
}
