/** For housekeeping, whose failure must never change what the program prints or how it ends. */
export function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {}
}
