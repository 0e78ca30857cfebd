import type { VNode } from "preact";
import { useEffect, useErrorBoundary, useLayoutEffect } from "preact/hooks";
import type { SiteView } from "../../../gateway/core/views/views.ts";
import { AlarmBanner } from "../alarms/banner.tsx";
import { HandWatch } from "../control/hands.tsx";
import { may, session } from "../core/api.ts";
import { feedState, nowMs, startFeed } from "../core/feed.ts";
import { formatTime } from "../core/format.ts";
import { lastHeardMs } from "../core/gateway_time.ts";
import { link, place } from "../core/router.ts";
import { saidList } from "../core/said.ts";
import { site, timeZone } from "../core/site.ts";
import { useAnswer } from "../core/use_answer.ts";
import { ReadOnlyNotice } from "../maintenance/notices.tsx";
import { type Page, PAGES } from "../pages.ts";
import { PairNotices } from "../pair/notices.tsx";
import { Empty } from "../parts/layout.tsx";
import { Mark, Notice } from "../parts/marks.tsx";
import { LanguageSwitch } from "./language_switch.tsx";
import { Menu } from "./menu.tsx";
import { shellTexts } from "./texts.ts";

/** What every page shows: the site, the node, the feed's state, the menu and the banners. */
export function Shell(): VNode {
  const t = shellTexts();
  useEffect(startFeed, []);
  const { data } = useAnswer<SiteView>("/api/site", { everyMs: 3000 });
  useLayoutEffect(() => {
    if (!data) return;
    // After an upgrade or a rollback, the gateway has other pages.
    if (site.value && site.value.version !== data.version) return location.reload();
    site.value = data;
    document.title = `${data.name} · Twinline`;
  }, [data]);
  const { path, name } = place.value;
  const page = PAGES.find((page) => page.path === path);
  return (
    <>
      <header class="top">
        <Bar />
        <Menu current={page?.under ?? path} />
        {/* Banners stay in view on every page. */}
        <div class="banners">
          <AlarmBanner />
          <ReadOnlyNotice />
          {site.value && site.value.role !== "single" && <PairNotices />}
          <Notice level="lost">{feedState.value === "lost" && t.lost(formatTime(lastHeardMs()))}</Notice>
        </div>
      </header>
      {site.value?.parts.includes("control") && <HandWatch />}
      <main class="stack">
        {saidList(site.value, "warnings").map((warning) => <Notice key={warning} level="warning">{warning}</Notice>)}
        {site.value && <PageView key={`${path}/${name}`} page={page} name={name} />}
      </main>
    </>
  );
}

function Bar(): VNode {
  const t = shellTexts();
  const state = feedState.value;
  return (
    <div class="bar">
      <img src="/icon.svg" alt="Twinline" width="28" height="28" />
      <a class="site-name" href={link("")}>{site.value?.name}</a>
      <span class="grow node">{site.value && nodeText(site.value)}</span>
      <Clock />
      <span class={`feed ${state}`} role="status" data-feed={state}>
        <Mark level={state === "live" ? "normal" : "lost"}>{t.feed[state]}</Mark>
      </span>
      <LanguageSwitch />
      <a class="button" href={link("account")}>{session.value?.user?.name}</a>
    </div>
  );
}

/** A lone node that was given no name is named like its role. */
function nodeText({ node, role }: SiteView): string {
  const t = shellTexts();
  return node === role ? t.role[role] : `${node} · ${t.role[role]}`;
}

/** The gateway's time. It stands still with the feed, as a frozen screen's would. */
function Clock(): VNode {
  const timeMs = feedState.value === "lost" ? lastHeardMs() : nowMs.value;
  return <span class="clock small">{site.value && `${formatTime(timeMs)} ${timeZone.value}`}</span>;
}

function PageView({ page, name }: { page?: Page; name: string }): VNode {
  const t = shellTexts();
  // A page that throws must not stay on show with frozen values.
  const [error] = useErrorBoundary((error) => console.error(error));
  useEffect(() => void scrollTo(0, 0), []);
  if (error) return <Notice level="fault">{t.pageFailed}</Notice>;
  if (page?.role && !may(page.role)) return <Empty title={t.notAllowed}>{t.notAllowedHint}</Empty>;
  return page ? <page.view name={name} /> : <Empty title={t.noPage}>{t.noPageHint}</Empty>;
}
