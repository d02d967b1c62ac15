import { setTimeout as sleep } from "node:timers/promises";
import { challengeOf, codeOf, newTerminalToken } from "@/lib/access/terminal-sign-ins";
import type { UserView } from "@/lib/contracts/user";
import { readVariable } from "@/lib/server/settings";
import { openInBrowser } from "../connect/browser-flow";
import { EXIT_CODES, Failure } from "../failure";
import { printJson, printLines, printNote } from "../output";
import { Gateway, originOf, savedSignInAt, signIns } from "./gateway";

const [POLL_MS, PATIENCE_MS] = [1000, 10 * 60_000];

function unlessDenied(error: unknown): undefined {
  if (!(error instanceof Failure) || error.exitCode !== EXIT_CODES.denied) throw error;
}

export async function logIn(address: string | undefined, flags: { browser: boolean; json?: boolean }): Promise<void> {
  const [url, token] = [originOf(address ?? readVariable("FLEET_URL")), newTerminalToken()];
  const gateway = new Gateway(url, token);
  const whoAmI = async (): Promise<UserView | undefined> =>
    (await gateway.request<{ user: UserView }>("GET", "/account").catch(unlessDenied))?.user;
  // First, so that a gateway that is away is named before a browser opens.
  let user = await whoAmI();
  const link = `${url}/terminal?challenge=${challengeOf(token)}`;
  printNote(`Open ${link}\nand enter this code: ${codeOf(challengeOf(token))}`);
  if (flags.browser) openInBrowser(link, readVariable("BROWSER"));
  for (const deadline = Date.now() + PATIENCE_MS; !user; user = await whoAmI()) {
    if (Date.now() > deadline) throw new Failure("denied", "Nobody signed in within ten minutes.");
    await sleep(POLL_MS);
  }
  await signIns().save(url, token);
  if (flags.json) printJson({ url, user });
  else printLines([`Signed in at ${url} as ${user.email}.`]);
  if (readVariable("FLEET_ADMIN_TOKEN")) printNote("FLEET_ADMIN_TOKEN is set, and is used in place of this sign-in.");
}

export async function logOut(address: string | undefined, { json }: { json?: boolean }): Promise<void> {
  const saved = savedSignInAt(address ?? readVariable("FLEET_URL"));
  if (!saved) return json ? printJson({ url: null }) : printNote("You are not signed in.");
  // First, so that the token leaves this machine even if the gateway is away.
  await signIns().save(saved.url);
  await new Gateway(saved.url, saved.token).request("DELETE", "/account/terminals").catch(unlessDenied);
  if (json) printJson({ url: saved.url });
  else printLines([`Signed out of ${saved.url}.`]);
}
