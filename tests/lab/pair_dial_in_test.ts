import { testUnless } from "../support/skip.ts";
import { noLab } from "./lab.ts";
import { playSteps, startRunningPair } from "./running_pair.ts";
import { firstScenarios } from "./scenarios.ts";

testUnless(noLab, "a pair with no sync cable, whose units dial in, names each fault or an alternative", async (t) => {
  await using pair = await startRunningPair({ kind: "listen", sync: false });
  const scenarios = firstScenarios(pair);
  for (const scenario of Object.values(scenarios)) scenario.orAlternatives = true;
  await playSteps(t, { pair, scenarios });
});
