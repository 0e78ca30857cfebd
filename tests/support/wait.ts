/** Resolves to the first truthy result of `condition`, which may be async and may throw until then. */
export async function waitFor(condition, { timeoutMs = 20_000, what = String(condition) } = {}) {
  const endMs = performance.now() + timeoutMs;
  for (;;) {
    let cause;
    try {
      const result = await condition();
      if (result) return result;
    } catch (error) {
      cause = error;
    }
    if (performance.now() > endMs) throw new Error(`not within ${timeoutMs} ms: ${what}`, { cause });
    await new Promise((resolve) => setTimeout(resolve, 15));
  }
}
