import { openStore } from "../../data/open_store.ts";
import { type Role, ROLES, type UserView } from "../../gateway/access/api.ts";
import { Users, userView } from "../../gateway/access/users.ts";
import { stderrLog as log } from "../../gateway/base/log.ts";
import { type Args, UsageError } from "./args.ts";
import type { Command, Host } from "./command.ts";
import { askControl } from "./control_socket.ts";
import { existingDataFolder } from "./data_folder.ts";
import { readPassword } from "./read_password.ts";

/** No user can have this name. */
export const BY = "command line";

type UserOrder =
  | { action: "list" }
  | { action: "add"; name: string; role: Role; display: boolean; password: string }
  | { action: "reset"; name: string; password: string };

export const user: Command = {
  summary: "List users, add one, or reset a password, on the gateway's own machine",
  operands: ["list|add|reset", "[NAME]"],
  flags: {
    "data-dir": { value: "DIR", help: "The gateway's data folder; ./twinline-data by default" },
    "role": { value: "ROLE", help: `For add: ${ROLES.join(", ")}` },
    "display": { help: "For add: a display account, whose sign-ins never expire" },
  },
  async run(args, host) {
    const folder = existingDataFolder(args);
    const order = await orderOf(args);
    const answer = await askControl(folder, { name: "user", body: JSON.stringify(order) });
    const users: UserView[] = await (answer?.json() ?? whileStopped(order, { folder, host }));
    const width = Math.max(...users.map(({ name }) => name.length));
    for (const { name, role, display, disabled } of users) {
      console.log([name.padEnd(width), role, display && "display", disabled && "disabled"].filter(Boolean).join("  "));
    }
    if (order.action !== "list") {
      console.error(order.action === "add" ? "The user is added." : "The password is changed.");
    } else if (users.length === 0) console.error("There is no user yet (try twinline user add NAME --role admin).");
    return 0;
  },
};

/** Gives the users that an order is about. */
export async function followUserOrder(users: Users, order: UserOrder): Promise<UserView[]> {
  if (order.action === "list") return users.list();
  const { name, password } = order;
  const user = order.action === "add"
    ? await users.add({ name, password, role: order.role, display: order.display, by: BY })
    : await users.change(name, { password, by: BY });
  return [userView(user)];
}

async function orderOf(args: Args): Promise<UserOrder> {
  const [action, name] = args.positionals;
  if (action !== "list" && action !== "add" && action !== "reset") {
    throw new UsageError(`"${action}" is not known (try list, add or reset)`);
  }
  if (action !== "add" && (args.has("role") || args.has("display"))) {
    throw new UsageError("--role and --display go with add");
  }
  if (action === "list") return { action };
  if (name === undefined) throw new UsageError("NAME is missing");
  if (action === "reset") return { action, name, password: await readPassword() };
  const role = ROLES.find((role) => role === args.need("role"));
  if (!role) throw new UsageError(`--role must be one of ${ROLES.join(", ")}`);
  return { action, name, role, display: args.has("display"), password: await readPassword() };
}

async function whileStopped(order: UserOrder, { folder, host }: { folder: string; host: Host }): Promise<UserView[]> {
  const store = await openStore({ folder, spawn: host.spawn, log });
  try {
    const users = new Users(store.journal);
    await users.load();
    return await followUserOrder(users, order);
  } finally {
    await store.close();
  }
}
