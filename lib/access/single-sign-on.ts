import { email as emailSchema } from "@/lib/contracts/account";
import type { Registry } from "@/lib/registry/registry";
import { createUser } from "@/lib/registry/users";

/** The claims that the OpenID provider gave. */
export interface SsoProfile {
  sub?: string | null;
  email?: string | null;
  email_verified?: boolean | string | null;
}

export type SsoRefusal = "not-invited" | "unverified";

/** An address only makes the first match. From then on the provider's id for the person counts. */
export function userBySso(
  registry: Registry,
  profile: SsoProfile,
): Promise<{ id: string; email: string } | SsoRefusal> {
  return registry.write(async (writer) => {
    const { database, before } = writer;
    const { sso } = before.policy;
    if (!sso || !profile.sub) return "not-invited";
    const ssoSubject = `${sso.issuer} ${profile.sub}`;
    const linked = await database.user.findUnique({ where: { ssoSubject } });
    if (linked) return linked.enabled ? linked : "not-invited";

    const email = emailSchema.safeParse(profile.email).data;
    if (!email || String(profile.email_verified ?? sso.trustsEmails) !== "true") return "unverified";
    const invited = await database.user.findUnique({ where: { email } });
    if (invited) {
      // The address may have passed to another person at the provider.
      if (!invited.enabled || invited.ssoSubject?.startsWith(`${sso.issuer} `)) return "not-invited";
      return database.user.update({ where: { email }, data: { ssoSubject, linkHash: null, linkExpiresAt: null } });
    }
    if (!sso.signUpDomains.includes(email.split("@")[1]!)) return "not-invited";
    return { email, id: await createUser(writer, { email, role: "member", routes: [] }, { ssoSubject }) };
  });
}
