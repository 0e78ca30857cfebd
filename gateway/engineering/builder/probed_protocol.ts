import { customDriver } from "../../../drivers/custom/driver.ts";
import type { PolledDriver, Problem } from "../../../drivers/driver.ts";
import { joined } from "../../../messages/message.ts";
import { messageIn } from "../../../messages/worded.ts";
import { itemOf, unplacedSource } from "../../formats/config/item.ts";
import { problemMessage, type SiteProblem } from "../../formats/config/problems.ts";
import { SiteFolder } from "../../formats/config/site_folder.ts";
import { readOptions } from "../../site/driver_options.ts";
import { say } from "./messages.ts";

/** The custom driver as `twinline probe` needs it: bound to one protocol, which it still reports by its name. */
export function probedProtocol(name: string): PolledDriver | Problem {
  const problems: SiteProblem[] = [];
  const source = unplacedSource(problems);
  const device = itemOf({ options: { protocol: name } }, source);
  const { protocol } = readOptions(device, { driver: customDriver, folder: new SiteFolder(".") }).values;
  if (!protocol) {
    return {
      problem: joined(problems.map((each) => each.file ? problemMessage(each) : messageIn(each, "message")), "\n"),
    };
  }
  return {
    ...customDriver,
    probeOptions: [{ protocol: name }],
    parseOptions: (values) =>
      values.protocol ? customDriver.parseOptions({ ...values, protocol }) : { problem: say.noProtocol },
  };
}
