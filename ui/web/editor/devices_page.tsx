import type { VNode } from "preact";
import type { OutlineView } from "../../server/routes/editor.ts";
import { link } from "../core/router.ts";
import { Empty } from "../parts/layout.tsx";
import { Notice } from "../parts/marks.tsx";
import { Table } from "../parts/table.tsx";
import { driverOf, linesOf } from "./device_edits.ts";
import { DeviceForm } from "./device_form.tsx";
import { EditorTabs, Loaded } from "./frame.tsx";
import { labelOf } from "./labels.ts";
import { editorTexts } from "./texts.ts";

export function EditDevicesPage(): VNode {
  const t = editorTexts();
  return (
    <>
      <EditorTabs current="edit">
        <a class="button" href={link("edit-device")}>{t.addDevice}</a>
      </EditorTabs>
      <Loaded<OutlineView> url="/api/editor">
        {({ devices, drivers }) =>
          devices.length > 0 ? <DeviceTable devices={devices} drivers={drivers} /> : (
            <Empty title={t.noDevices}>
              <a href={link("start")}>{t.guide}</a>
            </Empty>
          )}
      </Loaded>
    </>
  );
}

function DeviceTable({ devices, drivers }: Pick<OutlineView, "devices" | "drivers">): VNode {
  const t = editorTexts();
  return (
    <Table heads={[...["name", "driver", "line"].map((key) => labelOf(key)), ""]}>
      {devices.map(({ name, keys }) => (
        <tr key={name}>
          <td>
            <strong>{name}</strong>
            <p class="small muted">{String(keys.description ?? "")}</p>
          </td>
          <td class="nowrap">{String(keys.driver)}</td>
          <td class="mono anywhere">{linesOf(keys).map(({ url }) => <p key={url}>{url}</p>)}</td>
          <td class="number nowrap">
            <a class="button" href={link("edit-device", { name })}>{t.settings}</a>{" "}
            <a
              class="button"
              href={driverOf(keys, drivers)?.fields ? link("tags", { device: name }) : link("edit-tags", { name })}
            >
              {t.tags}
            </a>
          </td>
        </tr>
      ))}
    </Table>
  );
}

/** With no name, it adds one. */
export function EditDevicePage({ name }: { name: string }): VNode {
  const t = editorTexts();
  const leave = (saved?: string, isPolled?: boolean): void =>
    void (location.hash = name ? link("edit") : link(isPolled ? "edit-tags" : "device", { name: saved }));
  return (
    <>
      <EditorTabs current="edit" />
      <h2>{name || t.addDevice}</h2>
      <Loaded<OutlineView> url="/api/editor">
        {(outline) => {
          const device = outline.devices.find((device) => device.name === name);
          if (name && !device) return <Notice level="fault">{t.noDevice(name)}</Notice>;
          return <DeviceForm outline={outline} device={device} onApplied={leave} />;
        }}
      </Loaded>
    </>
  );
}
