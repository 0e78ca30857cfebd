/** The alarm sound. It is a looping buffer and needs no timer, so it goes on in a hidden tab. */
import { computed, effect, signal } from "@preact/signals";
import type { Alarm } from "../../../gateway/alarms/api.ts";
import { feedState } from "../core/feed.ts";
import { alarms } from "./live.ts";
import { PRIORITY_RANKS } from "./order.ts";

/** By priority: the more urgent, the higher and the more often. */
const PATTERNS = [
  { hertz: 1000, beeps: 5, everyS: 1.5 },
  { hertz: 800, beeps: 3, everyS: 2 },
  { hertz: 660, beeps: 2, everyS: 3 },
  { hertz: 520, beeps: 1, everyS: 5 },
];
const BEEP_S = 0.2;
/** A page that has lost its gateway can show no alarm, and says so aloud after this time. */
const LOST_MS = 15_000;
const TEST_MS = 1500;

/** Browsers play nothing until the user has pressed something on the page. */
export const soundBlocked = signal(false);
/** Whether a hidden tab's last request for alarms failed. */
export const unheard = signal(false);

/** Occurrences that were silenced in this tab. */
const silenced = signal<ReadonlySet<string>>(new Set());
const lostLong = signal(false);
const testing = signal(false);
const lost = computed(() => feedState.value === "lost" || unheard.value);
const calling = computed(() => alarms.value.filter(({ acknowledged }) => !acknowledged));

/** The rank of the priority that is to be heard. */
export const sounding = computed(() => {
  const heard = calling.value.filter((alarm) => !silenced.value.has(occurrence(alarm)));
  const rank = heard.reduce((rank, { priority }) => Math.min(rank, PRIORITY_RANKS[priority]), Infinity);
  if (heard.length > 0) return rank;
  return lostLong.value || testing.value ? PRIORITY_RANKS.high : undefined;
});

/** Stops the sound until the next alarm. */
export function silence(): void {
  silenced.value = new Set(calling.value.map(occurrence));
  lostLong.value = testing.value = false;
}

export function testSound(): void {
  testing.value = true;
  setTimeout(() => testing.value = false, TEST_MS);
}

/** Plays what {@link sounding} says, until the returned function is called. */
export function startSound(): () => void {
  const audio = new AudioContext();
  const listening = new AbortController();
  const look = (): void => void (soundBlocked.value = audio.state !== "running");
  const allow = (): void => void audio.resume().catch(() => {});
  for (const type of ["click", "keydown"]) addEventListener(type, allow, { capture: true, signal: listening.signal });
  audio.addEventListener("statechange", look, { signal: listening.signal });
  // Even where sound is allowed, it takes a moment to start.
  const firstLook = setTimeout(look, 500);
  const stops = [
    effect(() => sounding.value === undefined ? undefined : play(audio, sounding.value)),
    effect(() => {
      if (!lost.value) return void (lostLong.value = false);
      const timer = setTimeout(() => lostLong.value = true, LOST_MS);
      return () => clearTimeout(timer);
    }),
    effect(() => {
      // An alarm that comes back from the shelf has its old time, and must be heard again.
      const kept = calling.value.map(occurrence).filter((key) => silenced.peek().has(key));
      if (kept.length < silenced.peek().size) silenced.value = new Set(kept);
    }),
  ];
  return () => {
    clearTimeout(firstLook);
    listening.abort();
    for (const stop of stops) stop();
    void audio.close();
  };
}

function occurrence({ id, time }: Alarm): string {
  return `${id} ${time}`;
}

function play(audio: AudioContext, rank: number): () => void {
  const { hertz, beeps, everyS } = PATTERNS[rank]!;
  const { sampleRate } = audio;
  const buffer = audio.createBuffer(1, everyS * sampleRate, sampleRate);
  const samples = buffer.getChannelData(0);
  for (let i = 0; i < beeps * BEEP_S * sampleRate; i++) {
    const timeS = i / sampleRate;
    samples[i] = 0.6 * Math.sin(2 * Math.PI * hertz * timeS) * Math.sin(Math.PI * timeS / BEEP_S) ** 2;
  }
  const source = new AudioBufferSourceNode(audio, { buffer, loop: true });
  source.connect(audio.destination);
  source.start();
  return () => source.stop();
}
