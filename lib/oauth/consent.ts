// The question behind the consent page, and what follows from its answer.
import type { Client, Interaction } from "oidc-provider";
import type { Actor } from "@/lib/access/actor";
import type { ConsentAnswer, ConsentView } from "@/lib/contracts/oauth";
import { fieldProblem, Problem } from "@/lib/contracts/problem";
import { BASE_SCOPE, joinScopes, splitScopes } from "@/lib/contracts/scopes";
import type { RouteCatalog } from "@/lib/mediator/catalog/route-catalog";
import { stringOf } from "@/lib/protocol/json";
import { mayUse, type Route, type User } from "@/lib/inventory/records";
import { withinCap } from "@/lib/inventory/scope-caps";
import type { AuthorizationServer } from "./authorization-server";
import type { OAuthClient } from "./clients";
import { CONSENT_COOKIE, consentProof } from "./consent-cookie";
import type { OAuthParts } from "./parts";
import { grantableScopes, namesNoRoute, OPENID_SCOPES, routeAt } from "./targets";

const EXPIRED = "This request has expired, or was started in another browser. Start again from your client.";

export class Consent {
  readonly #asked: string[];
  readonly #resource: string | undefined;

  private constructor(
    private readonly parts: OAuthParts,
    private readonly baseUrl: string,
    private readonly interaction: Interaction,
    private readonly client: Pick<Client, "clientId" | "clientName" | "redirectUris">,
    private readonly record: OAuthClient | undefined,
    private readonly user: User,
    private readonly signedInAt: number,
  ) {
    this.#asked = splitScopes(stringOf(interaction.params.scope));
    this.#resource = stringOf(interaction.params.resource);
  }

  static async open(
    server: AuthorizationServer,
    baseUrl: string,
    uid: string,
    cookies: string,
    { user, signIn }: Actor,
  ): Promise<Consent> {
    const { parts } = server;
    if (!user || !signIn) throw new Problem("forbidden", "Only a person who is signed in can consent.");
    const { provider } = await server.load(baseUrl);
    const isOwnBrowser = cookies.split(/; */).includes(`${CONSENT_COOKIE}=${consentProof(parts.vault, uid)}`);
    const interaction = isOwnBrowser ? await provider.Interaction.find(uid) : undefined;
    const clientId = String(interaction?.params.client_id);
    const record = interaction && (await parts.clients.find(clientId));
    const known = record && {
      clientId,
      clientName: record.metadata.client_name,
      redirectUris: record.metadata.redirect_uris,
    };
    const client = interaction && (await provider.Client.find(clientId).catch(() => known));
    if (!interaction || !client || interaction.result) throw new Problem("not_found", EXPIRED);
    return new Consent(parts, baseUrl, interaction, client, record, user, signIn.at);
  }

  describe(catalogOf: (route: Route) => RouteCatalog): ConsentView {
    const { clientId, clientName } = this.client;
    const named = this.#namedRoute();
    const choices = this.#choices();
    const shown = named && mayUse(this.user, named) ? [named] : (choices ?? []);
    const tools = shown
      .flatMap((route) => catalogOf(route).tools.sections)
      .filter(({ input }) => input.rules)
      .flatMap(({ entries }) => entries.filter(({ enabled, isWithheld }) => enabled && !isWithheld));
    const scopes = [...new Set(shown.flatMap((route) => this.#scopesOn(route)))].filter(
      (scope) => scope !== BASE_SCOPE,
    );
    const returnsTo = URL.parse(stringOf(this.interaction.params.redirect_uri) ?? "");
    return {
      client: {
        name: clientName ?? "An unnamed client",
        isVerified: this.record?.source === "admin",
        host: URL.parse(clientId)?.host ?? null,
      },
      returnsTo:
        returnsTo &&
        (/^https?:$/.test(returnsTo.protocol) ? returnsTo.origin : `${returnsTo.protocol}//${returnsTo.host}`),
      route: named?.slug ?? null,
      choices: choices?.map(({ slug }) => slug) ?? null,
      keysOnly: choices
        ? this.#routes()
            .filter(({ auth }) => !auth.includes("oauth"))
            .map(({ slug }) => slug)
        : [],
      isAllowed: !this.#resource || shown.length > 0,
      needsFreshSignIn: this.#needsFreshSignIn(),
      sharesIdentity: this.#asked.includes("openid"),
      scopes: scopes.map((name) => ({
        name,
        tools: [...new Set(tools.filter((tool) => tool.scopes?.includes(name)).map((tool) => tool.name))],
      })),
    };
  }

  /** Gives the path at which the browser takes the answer back to the client. */
  async answer({ decision, route: chosen }: ConsentAnswer): Promise<string> {
    const { interaction, user } = this;
    interaction.result =
      decision === "deny"
        ? { error: "access_denied", error_description: "the user did not allow access" }
        : {
            login: { accountId: user.id, ts: Math.floor(this.signedInAt / 1000) },
            consent: { grantId: await this.#grant(chosen) },
          };
    await interaction.persist();
    return new URL(interaction.returnTo).pathname;
  }

  async #grant(chosen: string | undefined): Promise<string> {
    const { parts, user, client, interaction } = this;
    if (this.#needsFreshSignIn()) throw new Problem("forbidden", "The client asks that you sign in again first.");
    const choices = this.#choices();
    const route = choices
      ? choices.find(({ slug }) => slug === (chosen ?? (choices.length === 1 && choices[0]!.slug)))
      : this.#namedRoute();
    if (choices && !route) throw fieldProblem("route", "Choose one of your routes.");
    if (this.#resource && !(route && mayUse(user, route)))
      throw new Problem("forbidden", "You have not been given this route. Ask an admin.");

    const resource = choices ? `${this.baseUrl}/mcp/${route!.slug}` : this.#resource;
    const scope = route ? this.#scopesOn(route).join(" ") : "";
    const openidScope = this.#asked.filter((one) => OPENID_SCOPES.includes(one)).join(" ");
    Object.assign(interaction.params, { resource, scope: joinScopes(openidScope, scope) });
    if (!this.record || this.record.source === "document")
      await parts.clients.save(
        { client_id: client.clientId, client_name: client.clientName, redirect_uris: client.redirectUris },
        "document",
      );
    return parts.grants.create({
      clientId: client.clientId,
      userId: user.id,
      routeId: route?.id ?? null,
      resource: resource ?? null,
      scope,
      openidScope,
    });
  }

  #namedRoute(): Route | undefined {
    return this.#resource ? routeAt(this.parts, this.baseUrl, this.#resource) : undefined;
  }

  #choices(): Route[] | undefined {
    if (!namesNoRoute(this.parts, this.baseUrl, this.#resource)) return undefined;
    return this.#routes().filter(({ auth }) => auth.includes("oauth"));
  }

  #routes(): Route[] {
    return [...this.parts.inventory.snapshot.routes.values()].filter((route) => mayUse(this.user, route));
  }

  /** Scopes that mean nothing here are dropped: clients send some of their own. */
  #scopesOn(route: Route): string[] {
    const grantable = withinCap(grantableScopes(route, this.record), this.user);
    const scopes = this.#asked.filter((scope) => grantable.includes(scope));
    return scopes.length > 0 ? scopes : [BASE_SCOPE];
  }

  /** OpenID Connect's `prompt=login` and `max_age`. */
  #needsFreshSignIn(): boolean {
    const { params, iat } = this.interaction;
    const maxAge = splitScopes(stringOf(params.prompt)).includes("login") ? 0 : Number(params.max_age ?? Infinity);
    return this.signedInAt < (iat - maxAge) * 1000;
  }
}
