import { connect, createServer } from "node:net";

/** A relay to a server on loopback. While `cut`, it passes nothing and closes nothing, as a pulled cable does. */
export async function startCable(url) {
  const sockets = new Set();
  const server = createServer((near) => {
    const far = connect(Number(new URL(url).port), "127.0.0.1");
    for (const [from, to] of [[near, far], [far, near]]) {
      sockets.add(from);
      from.on("data", (bytes) => cable.cut || to.write(bytes));
      from.on("error", () => {});
      from.on("close", () => to.destroy());
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const hangUp = () => sockets.forEach((socket) => socket.destroy());
  const cable = {
    url: `http://127.0.0.1:${server.address().port}`,
    cut: false,
    mend() {
      hangUp();
      cable.cut = false;
    },
    async [Symbol.asyncDispose]() {
      hangUp();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  return cable;
}
