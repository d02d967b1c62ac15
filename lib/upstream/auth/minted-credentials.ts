// The grants that need nobody at a browser, and the signed header.
import { SignJWT, type JWK, type JWTPayload } from "jose";
import { joinScopes } from "@/lib/contracts/scopes";
import { TOKEN_EXCHANGE } from "@/lib/contracts/grant-kinds";
import { requestQuirksOf } from "@/lib/network/provider-quirks";
import type { Caller } from "@/lib/protocol/exchange";
import { isOpenApi } from "@/lib/inventory/records";
import { redactToken } from "@/lib/inventory/redaction";
import { readKey, thumbprintsOf } from "@/lib/store/key-text";
import { newToken } from "@/lib/store/tokens";
import { presented, wantsToken, type Challenge, type CredentialHeaders, type Credentials } from "./credentials";
import type { Provider } from "./discover-provider";
import { resourceOf } from "./discover-resource";
import { identityAssertionFor } from "./identity-assertions";
import { isFresh, type Tokens } from "./provider-client";
import type { SecuredServer } from "./secured-server";

const JWT_BEARER = "urn:ietf:params:oauth:grant-type:jwt-bearer";
const ASSERTION_SECONDS = 300;
const GATEWAY_SUBJECT = "mcp-fleet";

/** Says who is calling. Without a caller, it is the gateway itself. */
function claimsAbout({ parts, auth }: SecuredServer, caller: Caller | undefined, aud: string): JWTPayload {
  const iat = Math.floor(Date.now() / 1000);
  const who = caller
    ? {
        sub: caller.userId ?? caller.id,
        email: caller.email,
        caller: { kind: caller.kind, id: caller.id, name: caller.name },
      }
    : { sub: auth.subject ?? auth.clientId ?? GATEWAY_SUBJECT };
  return { iss: `${parts.origins.publicUrl}/oauth`, aud, iat, exp: iat + ASSERTION_SECONDS, jti: newToken(), ...who };
}

function assertionFor(
  server: SecuredServer,
  caller: Caller | undefined,
  { metadata, isAssumed }: Provider,
  scope: string,
): Promise<string> | string {
  const { assertion, privateKey, keyId: kid, clientId } = server.auth;
  if (assertion) return assertion;
  const claims = {
    ...claimsAbout(server, caller, isAssumed ? metadata.token_endpoint! : metadata.issuer),
    ...requestQuirksOf(metadata).assertionClaims?.(scope, metadata.token_endpoint),
  };
  const own = privateKey && readKey("private", privateKey);
  if (!own) return server.parts.signingKeys.sign(claims, "JWT");
  const header = { alg: own.alg, kid, typ: "JWT", ...thumbprintsOf(server.auth) };
  return new SignJWT({ ...claims, iss: clientId }).setProtectedHeader(header).sign(own.key);
}

/** Tokens that can be had at any time, so they live in memory only. */
export class MintedCredentials implements Credentials {
  #tokens: Tokens | undefined;
  #minting: Promise<void> | undefined;
  #wanted = "";

  constructor(
    private readonly server: SecuredServer,
    private readonly caller: Caller | undefined,
  ) {}

  headers(): CredentialHeaders | Promise<CredentialHeaders> {
    if (isFresh(this.#tokens)) return this.#present();
    const { auth, challenge, target } = this.server;
    // The server's refusal says where its provider is, and which scope it wants.
    // An API may answer a request without a token as if from a stranger, so it is not tried there.
    if (!challenge && !auth.tokenUrl && auth.grant !== "signed_header" && !isOpenApi(target)) return {};
    return this.#mint().then(() => this.#present());
  }

  async recover(sent: CredentialHeaders, challenge: Challenge, mayRetry: boolean): Promise<boolean> {
    if (!mayRetry || !wantsToken(challenge) || this.server.auth.grant === "signed_header") return false;
    if (challenge.status === 401 || !this.server.challenge) this.server.challenge = challenge;
    const wanted = challenge.status === 403 ? joinScopes(this.#wanted, challenge.scope) : this.#wanted;
    const isSameToken = !this.#tokens || sent.authorization === this.#present().authorization;
    if (challenge.status === 403 && isSameToken && wanted === this.#wanted && !this.#minting) return false;
    if (wanted !== this.#wanted) await this.#minting;
    const before = this.#wanted;
    this.#wanted = joinScopes(before, wanted);
    if (isSameToken || before !== this.#wanted) await this.#mint();
    return true;
  }

  get dpopKey(): JWK | undefined {
    return this.#tokens?.dpopKey;
  }

  #present(): CredentialHeaders {
    const { access } = this.#tokens!;
    const { grant, header = "X-Fleet-Identity" } = this.server.auth;
    redactToken(this.server.target, access);
    return grant === "signed_header" && !/^authorization$/i.test(header)
      ? { [header.toLowerCase()]: access }
      : presented(this.#tokens!);
  }

  /** One request serves all who wait for it. */
  #mint(): Promise<void> {
    return (this.#minting ??= this.#obtain()
      .then((tokens) => void (this.#tokens = tokens))
      .finally(() => (this.#minting = undefined)));
  }

  async #obtain(): Promise<Tokens> {
    const { server, caller } = this;
    const { grant } = server.auth;
    if (grant === "signed_header") {
      const access = await server.parts.signingKeys.sign(
        claimsAbout(server, caller, resourceOf(server.url)),
        "fleet-identity+jwt",
      );
      return { access, scope: "", renewAt: Date.now() + (ASSERTION_SECONDS / 2) * 1000 };
    }
    const provider = await server.discover();
    const [client, scope] = [server.clientAt(provider), joinScopes(server.auth.scope ?? provider.scope, this.#wanted)];
    if (grant === "client_credentials" || grant === "hybrid") return client.grant("client_credentials", scope);
    if (grant === "id_jag")
      return client.grant(JWT_BEARER, scope, {
        assertion: await identityAssertionFor(server, caller, provider, scope),
      });
    const assertion = await assertionFor(server, caller, provider, scope);
    return grant === "jwt_bearer"
      ? client.grant(JWT_BEARER, scope, { assertion })
      : client.grant(TOKEN_EXCHANGE, scope, {
          subject_token: assertion,
          subject_token_type: "urn:ietf:params:oauth:token-type:jwt",
        });
  }
}
