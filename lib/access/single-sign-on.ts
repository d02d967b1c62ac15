import { email as emailSchema } from "@/lib/contracts/account";
import type { Inventory } from "@/lib/inventory/inventory";
import { authOf } from "@/lib/inventory/records";
import { sealSsoTokens, type SsoTokens } from "@/lib/inventory/sso-tokens";
import { createUser } from "@/lib/inventory/users";
import type { Writer } from "@/lib/inventory/writer";

/** What the OpenID provider said of a person. */
export interface SsoProfile {
  sub?: string;
  email?: string;
  /** Undefined if it did not say. */
  isVerified?: boolean;
  /** The values of `sso.groupsClaim`. */
  groups?: string[];
  tokens?: SsoTokens;
  /** For the admin, if the id or the address is missing: what there was in its place. */
  remark?: string;
}

/** The person is told the refusal; the cause is for admins. */
export interface SsoRefusal {
  refusal: "not-invited" | "unverified";
  cause: string;
}

type Match = { id: string; email: string } | SsoRefusal;

/** An address only makes the first match. From then on the provider's id for the person counts. */
async function match(writer: Writer, profile: SsoProfile): Promise<Match> {
  const { database, before } = writer;
  const { sso } = before.policy;
  const remark = profile.remark ? `. ${profile.remark}` : "";
  const refuse = (cause: string, refusal: SsoRefusal["refusal"] = "not-invited"): SsoRefusal => ({
    refusal,
    cause: `${profile.email ?? "Someone"} ${cause}.`,
  });
  if (!sso || !profile.sub) return refuse(`was given no id by the provider${remark}`);
  const ssoSubject = `${sso.issuer} ${profile.sub}`;
  const linked = await database.user.findUnique({ where: { ssoSubject } });
  if (linked) return linked.enabled ? linked : refuse("is disabled");

  const email = emailSchema.safeParse(profile.email).data;
  if (!email) return refuse(`was given no address by the provider${remark}`, "unverified");
  if (!(profile.isVerified ?? sso.trustsEmails))
    return refuse("has no address that the provider verified", "unverified");
  const invited = await database.user.findUnique({ where: { email } });
  if (invited) {
    if (!invited.enabled) return refuse("is disabled");
    // The address may have passed to another person at the provider.
    if (invited.ssoSubject?.startsWith(`${sso.issuer} `))
      return refuse("has another id at the provider than before. If it is the same person, make them a new link");
    return database.user.update({ where: { email }, data: { ssoSubject, linkHash: null, linkExpiresAt: null } });
  }
  if (!sso.signUpDomains.includes(email.split("@")[1]!)) return refuse("has not been invited");
  return { email, id: await createUser(writer, { email, role: "member", routes: [] }, { ssoSubject }) };
}

/** Finds or makes the user, and keeps what the provider said of them. */
export function userBySso(inventory: Inventory, profile: SsoProfile): Promise<Match> {
  return inventory.write(async (writer) => {
    const user = await match(writer, profile);
    if ("refusal" in user) return user;
    const { groups, tokens } = profile;
    const areTokensUsed = [...writer.before.servers.values()].some((server) => authOf(server)?.grant === "id_jag");
    await writer.database.user.update({
      where: { id: user.id },
      data: {
        providerGroups: groups?.length ? JSON.stringify(groups) : null,
        ssoTokens: tokens && areTokensUsed ? sealSsoTokens(writer.vault, user.id, tokens) : null,
      },
    });
    return user;
  });
}
