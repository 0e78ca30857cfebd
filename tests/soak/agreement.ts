/** Whether what a node works out agrees with what it reads. */

/** The soak moves this tag to and fro across its limit. */
export const LEVEL = "meter.level";
export const HIGH = 50;
export const DOUBLED = "derived.doubled";
/** Each look is several requests, and a node may freeze between them, so a disagreement must last to count. */
const LASTING = { looks: 4, ms: 2000 };

/** What is wrong with one look at a node, if anything. A standby's alarms come with the journal, which may lag. */
export function disagreement({ role, before, doubled, alarms, after }) {
  if (before.quality !== "good" || after.quality !== "good" || before.value !== after.value) return undefined;
  const level = `${LEVEL} is ${after.value}`;
  if (doubled.quality === "good" && doubled.value !== after.value * 2) {
    return `${level}, and twice that ${doubled.value}`;
  }
  if (role !== "active") return undefined;
  if (doubled.quality !== "good") return `${level}, and twice that ${doubled.quality}`;
  const isRaised = alarms.some(({ kind, active }) => kind === "high" && active);
  if (isRaised !== after.value > HIGH) return `${level}, and its alarm is ${isRaised ? "on" : "off"}`;
}

/** Gives a function that looks at the node once, and counts or reports in `record`. */
export function watchAgreement(node, record) {
  let spell;
  return async () => {
    const look = await lookAt(node).catch(() => {});
    const words = look && disagreement(look);
    if (look?.after.quality === "good") record.looks++;
    if (!words) return void (spell = undefined);
    spell ??= { looks: 0, sinceMs: performance.now() };
    if (++spell.looks < LASTING.looks || performance.now() - spell.sinceMs < LASTING.ms) return;
    record.wrong.push(`${new Date().toISOString()} on ${node.name} (${look.role}), ${words}`);
    spell = undefined;
  };
}

async function lookAt(node) {
  const before = await node.ask(`/api/tags/${LEVEL}`);
  const { role } = await node.ask("/healthz");
  const doubled = await node.ask(`/api/tags/${DOUBLED}`);
  const alarms = await node.ask(`/api/alarms?source=${LEVEL}`);
  const after = await node.ask(`/api/tags/${LEVEL}`);
  return Array.isArray(alarms) ? { role, before, doubled, alarms, after } : undefined;
}
