import type { JWTPayload } from "jose";
import { callerId } from "@/lib/contracts/caller-id";
import type { Outbound } from "@/lib/network/guarded-fetch";
import type { Caller } from "@/lib/protocol/exchange";
import type { Issuer } from "@/lib/inventory/records";
import { IssuerVerifier, tokenIssuersOf, type Verdict } from "./issuer-verifier";
import { audiencesIn, isIdToken, scopesIn, subjectIn } from "./outside-claims";
import { claimsIn } from "./unverified-claims";

export type Finding = Caller | Extract<Verdict, { cause: string }>;

/** How long a stream may stay open on a token whose issuer names no expiry. */
const UNDATED_MS = 60 * 60_000;

/** Tokens of the issuers that a route trusts. */
export class OutsideTokens {
  readonly #verifiers = new WeakMap<Issuer, IssuerVerifier>();
  readonly #callers = new WeakMap<JWTPayload, Caller>();

  constructor(private readonly outbound: Outbound) {}

  /** `isForRoute` says whether an audience is the route's URL. Undefined if none of the issuers could have made the token. */
  identify(
    token: string,
    tokenId: string,
    issuers: Issuer[],
    isForRoute: (audience: string) => boolean,
  ): Finding | Promise<Finding> | undefined {
    const judge = (issuer: Issuer, verdict: Verdict): Finding => this.#judge(issuer, verdict, tokenId, isForRoute);
    for (const issuer of issuers) {
      const verdict = this.#verifierOf(issuer).remembered(tokenId);
      const finding = verdict && judge(issuer, verdict);
      if (finding && "id" in finding) return finding;
    }

    // A JWT is shown to none but its own issuer.
    const claims = claimsIn(token);
    const candidates = issuers.filter(({ settings }) =>
      claims ? tokenIssuersOf(settings).includes(claims.iss ?? "") : settings.verification === "introspection",
    );
    const ask = async (): Promise<Finding> => {
      const failures: Array<Exclude<Finding, Caller>> = [];
      for (const issuer of candidates) {
        const verifier = this.#verifierOf(issuer);
        const finding = judge(issuer, verifier.remembered(tokenId) ?? (await verifier.verify(token, tokenId)));
        if ("id" in finding) return finding;
        failures.push({ ...finding, cause: `A token of ${issuer.name}. ${finding.cause}` });
      }
      return failures.find(({ isOutage }) => isOutage) ?? failures[0]!;
    };
    return candidates.length > 0 ? ask() : undefined;
  }

  #verifierOf(issuer: Issuer): IssuerVerifier {
    if (!this.#verifiers.has(issuer)) this.#verifiers.set(issuer, new IssuerVerifier(issuer.settings, this.outbound));
    return this.#verifiers.get(issuer)!;
  }

  #judge(issuer: Issuer, verdict: Verdict, tokenId: string, isForRoute: (audience: string) => boolean): Finding {
    if (verdict.cause !== undefined) return verdict;
    const { claims } = verdict;
    const { validateAudience, audiences, audienceClaim, scopeClaims, acceptIdTokens, clockSkewSeconds } =
      issuer.settings;
    const known = this.#callers.get(claims);
    if (!known && !acceptIdTokens && isIdToken(claims))
      return { cause: "It is an ID token. Send the access token, or let the issuer accept ID tokens." };
    const named = audiencesIn(claims, audienceClaim);
    if (validateAudience && !named.some((one) => audiences.includes(one) || isForRoute(one)))
      return {
        cause: named.length > 0 ? `Its audience is ${named.join(", ")}, not this route.` : "It names no audience.",
      };
    if (known) return known;

    if (claims.cnf) return { cause: "It is bound to a key (cnf), and only bearer tokens are accepted." };
    const subject = subjectIn(claims);
    if (!subject) return { cause: "It names no subject or client." };
    const expiresAt = claims.exp ? (claims.exp + clockSkewSeconds) * 1000 : Date.now() + UNDATED_MS;
    const caller: Caller = {
      kind: "outsider",
      id: callerId("outsider", `${issuer.id}:${subject.id}`),
      name: `${subject.name.slice(0, 200)} (${issuer.name})`,
      ...(subject.name.includes("@") && { claimedEmail: subject.name.slice(0, 200).toLowerCase() }),
      scopes: scopesIn(claims, scopeClaims),
      tokenRecord: { tokenId, expiresAt, issuerId: issuer.id },
    };
    this.#callers.set(claims, caller);
    return caller;
  }
}
