/** What is in hand, for every page that shows a tag. */
import { computed, signal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { ControlKind, Hand, HandView } from "../../../gateway/control_room/control/api.ts";
import { send, type SendResult } from "../core/api.ts";
import { formatTime } from "../core/format.ts";
import { link } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { userName } from "../core/user_name.ts";
import { Mark, Notice } from "../parts/marks.tsx";
import { controlTexts } from "./texts.ts";

const EVERY_MS = 1000;

const hands = signal<HandView[]>([]);
const byTag = computed(() => new Map(hands.value.flatMap((hand) => hand.tags.map((tag) => [tag, hand] as const))));

/** Rises when this tab has switched one, so that it is shown at once. */
export const switches = signal(0);

/** Keeps them current while it is mounted. */
export function HandWatch(): null {
  const { data } = useAnswer<HandView[]>("/api/control/hands", { everyMs: EVERY_MS, turn: switches.value });
  useLayoutEffect(() => void (hands.value = data ?? []), [JSON.stringify(data)]);
  useLayoutEffect(() => () => void (hands.value = []), []);
  return null;
}

/** The first link or schedule in hand that would write one of these tags. */
export function handOver(tags: readonly string[]): HandView | undefined {
  return byTag.value.size > 0 ? tags.map((tag) => byTag.value.get(tag)).find(Boolean) : undefined;
}

/** With no reason, it goes back to auto. */
export async function switchHand(
  kind: ControlKind,
  { name, reason }: { name: string; reason?: string },
): Promise<SendResult> {
  const body = { mode: reason === undefined ? "auto" : "hand", reason };
  const result = await send(`/api/control/${kind}/${encodeURIComponent(name)}`, { method: "PUT", body });
  switches.value++;
  return result;
}

export function handWords({ reason, user, since }: Hand): string {
  return `${reason} · ${userName(user)} · ${formatTime(since)}`;
}

export function HandMark({ tags }: { tags: readonly string[] }): VNode | null {
  const [t, hand] = [controlTexts(), handOver(tags)];
  if (!hand) return null;
  return (
    <span class="hand small" title={`${t.kinds[hand.kind]} ${hand.name}: ${handWords(hand)}`}>
      <Mark level="warning">{t.hand}</Mark>
    </span>
  );
}

/** As {@link HandMark}, with who and why, where there is room. */
export function HandNotice({ tags }: { tags: readonly string[] }): VNode | null {
  const [t, hand] = [controlTexts(), handOver(tags)];
  if (!hand) return null;
  return (
    <Notice level="warning">
      <strong>{t.hand}:</strong> <a href={link("control", { q: hand.name })}>{t.kinds[hand.kind]} {hand.name}</a>
      {` · ${handWords(hand)}`}
    </Notice>
  );
}
