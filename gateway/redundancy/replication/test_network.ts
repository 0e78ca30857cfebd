/** TCP in memory, on a simulated clock. */
import { say } from "./messages.ts";

/** Bytes arrive in order, late and in pieces. `isCut(address)` holds them back, and `tamper` may change them. */
export function memoryNetwork(clock, random = () => 0.5) {
  const listeners = new Map();
  const network = {
    isCut: () => false,
    tamper: (bytes) => bytes,
    /** Each connection's two ends. */
    ends: [],
    listen({ address }, { accept }) {
      listeners.set(address, accept);
      return () => listeners.get(address) === accept && listeners.delete(address);
    },
    dial({ from, to }) {
      const [near, far] = [endOf(from), endOf(to)];
      [near.other, far.other] = [far, near];
      network.ends.push(near, far);
      near.push(() => listeners.has(to) ? listeners.get(to)(far, from) : far.close());
      return near;
    },
  };

  function endOf(address) {
    const queue = [];
    const deliver = () => {
      if (network.isCut(address)) return void clock.after(50, deliver);
      queue[0]();
      queue.shift();
      if (queue.length > 0) clock.after(random() / 4, deliver);
    };
    const end = {
      address,
      unsentBytes: 0,
      push: (arrive) => queue.push(arrive) === 1 && clock.after(1 + random(), deliver),
      follow: (events) => end.events = events,
      send(bytes) {
        const at = Math.floor(random() * bytes.length);
        end.unsentBytes += bytes.length;
        for (const piece of [bytes.slice(0, at), bytes.slice(at)]) {
          end.push(() => {
            end.unsentBytes -= piece.length;
            if (!end.other.closed) end.other.events?.bytes(network.tamper(piece));
          });
        }
      },
      close() {
        if (end.closed) return;
        end.closed = true;
        end.push(() => end.other.closed || end.other.events?.closed(say.closedByPeer));
      },
    };
    return end;
  }

  return network;
}
