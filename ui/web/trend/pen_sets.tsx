import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { PenSet } from "../../server/routes/saved.ts";
import { may } from "../core/api.ts";
import { link } from "../core/router.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Filter } from "../parts/filter.tsx";
import { SaveDialog } from "../parts/save_dialog.tsx";
import { shownRange } from "./range_bar.tsx";
import { trendTexts } from "./texts.ts";

const PATH = "/api/pen-sets";

/** Opens a saved set of pens, and saves those on show. */
export function PenSets({ names }: { names: string[] }): VNode {
  const t = trendTexts();
  const [turn, setTurn] = useState(0);
  const [saving, setSaving] = useState(false);
  const { data: sets = [] } = useAnswer<PenSet[]>(PATH, { turn });
  const shown = sets.find(({ tags }) => tags.join() === names.join())?.name;
  const open = (name: string): void => {
    const { tags, span } = sets.find((set) => set.name === name) ?? {};
    if (tags) location.hash = link("trend", { tags: tags.join(), span });
  };
  const { fromMs, toMs } = shownRange().range;
  return (
    <>
      <Filter
        label={t.sets}
        all={t.sets}
        options={sets.map(({ name }) => [name, name])}
        value={shown}
        onChoose={open}
      />
      {names.length > 0 && may("operator") && <button type="button" onClick={() => setSaving(true)}>{t.saveSet}
      </button>}
      {saving && (
        <SaveDialog
          title={t.saveSetTitle}
          path={PATH}
          names={sets.map(({ name }) => name)}
          name={shown}
          bodyOf={() => ({ tags: names, span: toMs - fromMs })}
          onSaved={() => setTurn(turn + 1)}
          onClose={() => setSaving(false)}
        />
      )}
    </>
  );
}
