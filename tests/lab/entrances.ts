/** How the lab's devices, which are played in the test's own process, stand in their namespaces. */

const REDIAL_MS = 50;
const LAST_BYTES_MS = 20;
/** A unit that dials in gives up a connection on which it is asked nothing for this long. */
const IDLE_MS = 1500;

/**
 * Listens at a line's address. `nameOf` turns a caller's address into the name under which its writes are logged.
 * A device server has one connection: a second one `replaces` it, or is `closed` or `ignored`, as `second` says.
 */
export function listeningIn(machine, { line, nameOf }) {
  let listener;
  let holder;
  async function serve(connection) {
    if (holder && entrance.second === "closed") return connection.close();
    if (holder && entrance.second === "ignored") {
      return connection.readable.pipeTo(new WritableStream()).catch(() => {});
    }
    holder?.hangUp();
    connection.setNoDelay(true);
    const writer = connection.writable.getWriter();
    const hangUp = () => writer.abort().catch(() => {});
    const send = (bytes) => writer.write(bytes).catch(hangUp);
    const tap = line.connect({ name: nameOf(connection.remoteAddr.hostname), send, hangUp });
    const own = { hangUp: () => (tap.close(), hangUp()) };
    if (line.config.framing === "serial") holder = own;
    await connection.readable.pipeTo(new WritableStream({ write: tap.receive })).catch(() => {});
    if (holder === own) holder = undefined;
    // A late write comes together with the end of its connection, and a real device would still carry it out.
    setTimeout(tap.close, LAST_BYTES_MS);
  }
  async function accept(own) {
    while (listener === own) {
      // A connection that was reset before it was taken fails here, as does a listener that has been closed.
      await own.accept().then((connection) => void serve(connection), () => {});
    }
  }
  const entrance = {
    second: "replaces",
    open() {
      listener = machine.listen({ hostname: line.config.host, port: line.config.port });
      accept(listener);
    },
    close() {
      listener?.close();
      listener = undefined;
    },
  };
  return entrance;
}

/** Dials each of `targets`, `{name, dial}`, in turn. */
export function diallingFrom(targets, line) {
  let [socket, timer, turn] = [undefined, undefined, 0];
  function dial() {
    const { name, dial: connect } = targets[turn++ % targets.length];
    const own = socket = connect();
    const hangUp = () => own.destroy();
    const tap = line.connect({ name, send: (bytes) => own.write(bytes), hangUp });
    own.setTimeout(IDLE_MS, hangUp).on("data", tap.receive).on("error", hangUp).on("close", () => {
      tap.close();
      if (own === socket) timer = setTimeout(dial, REDIAL_MS);
    });
  }
  return {
    open: dial,
    close() {
      clearTimeout(timer);
      socket?.destroy();
      socket = undefined;
    },
  };
}
