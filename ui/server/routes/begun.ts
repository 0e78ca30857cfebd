/**
 * The same pages, once the first has been read. A search that cannot start is thus refused with a status. When a later
 * page fails, the status has been sent, and the connection is broken instead.
 */
export async function begun<T>(pages: AsyncGenerator<T>): Promise<AsyncGenerator<T>> {
  const first = await pages.next();
  return (async function* () {
    if (first.done) return;
    yield first.value;
    yield* pages;
  })();
}
