// What an entry needs of the gateway's machine and network.
import type { Launch } from "@/lib/contracts/install";
import { isNotAllowed, type Outbound } from "@/lib/network/guarded-fetch";
import { messageOf } from "@/lib/contracts/problem";
import { adviceOn, findProgram } from "@/lib/upstream/processes/programs";

const ENGINES = ["docker", "podman"];

/** The program to run in place of `wanted`, or what to install. An image runs on whichever engine there is. */
export async function programFor(
  wanted: string | undefined,
  path: string | undefined,
): Promise<{ command?: string; needs: string | null }> {
  if (!wanted) return { needs: null };
  for (const command of new Set([wanted, ...(ENGINES.includes(wanted) ? ENGINES : [])]))
    if (await findProgram(command, path)) return { command, needs: null };
  return {
    needs: `It needs ${ENGINES.includes(wanted) ? "a container engine" : wanted}, which was not found. ${adviceOn(wanted)}.`,
  };
}

/** A stranger's URL must not lead the gateway into the private network. A private registry may name its own host. */
export async function refusalOfUrl(
  outbound: Outbound,
  { url }: Launch,
  registry: string | null,
): Promise<string | undefined> {
  const address = URL.parse(url ?? "");
  if (!address || address.hostname === URL.parse(registry ?? "")?.hostname) return undefined;
  return outbound.refusePrivateHost(address).then(
    () => undefined,
    (error: unknown) => (isNotAllowed(error) ? messageOf(error) : undefined),
  );
}
