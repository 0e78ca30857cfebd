import { useMemo } from "preact/hooks";
import type { PictureSources, PictureSummary } from "../../server/routes/pictures.ts";
import { useAnswer } from "../core/use_answer.ts";
import { Links, type Place } from "./links.ts";

/** How soon a screen shows what an editor has saved. */
const REFRESH_MS = 5000;

/** The site's pictures. */
export interface Catalogue {
  list?: PictureSummary[];
  error?: string;
  /** What is on show. */
  here: Place;
  links: Links;
}

/** What is not `asked` is the start page or else the first picture, and its first station. */
export function useCatalogue(asked: Place): Catalogue {
  const { data: list, error } = useAnswer<PictureSummary[]>("/api/pictures", { everyMs: REFRESH_MS });
  const turn = list?.map(({ revision }) => revision).join();
  const { data: reach } = useAnswer<PictureSources>("/api/pictures/sources", { turn });
  const picture = asked.picture || (list?.find(({ start }) => start) ?? list?.[0])?.id;
  const here = { picture, device: asked.device ?? list?.find(({ id }) => id === picture)?.stations?.[0] };
  const links = useMemo(() => new Links(here, { list, reach }), [turn, reach, picture, here.device]);
  return { list, error, here, links };
}
