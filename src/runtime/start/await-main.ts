/** Ends as Node does for a top-level await: an uncaught error if it rejects, status 13 if it never settles. */
export async function awaitMain(main: () => Promise<unknown>, isModule: boolean): Promise<void> {
  let isSettled = false;
  function onIdleExit(): void {
    if (!isSettled) process.exitCode ??= 13;
  }
  process.once('beforeExit', () => process.once('exit', onIdleExit));
  try {
    // An ES module starts inside a promise job, which decides what runs first afterwards.
    if (isModule) await undefined;
    await main();
  } catch (error) {
    process.nextTick(() => {
      throw error;
    });
  }
  isSettled = true;
}
