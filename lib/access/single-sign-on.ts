import { email as emailSchema } from "@/lib/contracts/account";
import type { Registry } from "@/lib/registry/registry";
import { createUser } from "@/lib/registry/users";

/** The claims that the OpenID provider gave. */
export interface SsoProfile {
  sub?: string | null;
  email?: string | null;
  email_verified?: boolean | string | null;
}

/** The person is told the refusal; the cause is for admins. */
export interface SsoRefusal {
  refusal: "not-invited" | "unverified";
  cause: string;
}

/** An address only makes the first match. From then on the provider's id for the person counts. */
export function userBySso(
  registry: Registry,
  profile: SsoProfile,
): Promise<{ id: string; email: string } | SsoRefusal> {
  return registry.write(async (writer) => {
    const { database, before } = writer;
    const { sso } = before.policy;
    const refuse = (cause: string, refusal: SsoRefusal["refusal"] = "not-invited"): SsoRefusal => ({
      refusal,
      cause: `${profile.email ?? "Someone"} ${cause}.`,
    });
    if (!sso || !profile.sub) return refuse("was given no id by the provider");
    const ssoSubject = `${sso.issuer} ${profile.sub}`;
    const linked = await database.user.findUnique({ where: { ssoSubject } });
    if (linked) return linked.enabled ? linked : refuse("is disabled");

    const email = emailSchema.safeParse(profile.email).data;
    if (!email || String(profile.email_verified ?? sso.trustsEmails) !== "true")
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
  });
}
