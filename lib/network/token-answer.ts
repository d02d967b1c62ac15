// Rewrites a token endpoint's answer into the form of RFC 6749 §5, wherever it has one plain meaning.
import { decodeJwt } from "jose";
import { isObject, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";

/** Such a token cannot be sent as a bearer token, whatever else a provider may call one. */
const NOT_BEARER = /^(mac|pop|dpop|n_a)$/i;

function parse(text: string): JsonObject {
  try {
    return objectOf(JSON.parse(text));
  } catch {
    return /(^|&)(access_token|error)=/.test(text) ? Object.fromEntries(new URLSearchParams(text.trim())) : {};
  }
}

function textOf(value: unknown): string | undefined {
  return stringOf(value) || undefined;
}

/** Of several nested tokens, none is guessed at. */
function grantIn(body: JsonObject): JsonObject | undefined {
  const hasToken = (one: unknown): one is JsonObject => isObject(one) && Boolean(textOf(one.access_token));
  const found = hasToken(body) ? [body] : Object.values(body).filter(hasToken);
  return found.length === 1 ? found[0] : undefined;
}

/** Without `expires_in`, a JWT's own lifetime serves: not every server answers an expired token with 401. */
function secondsOf({ expires_in: given, access_token: token }: JsonObject): number {
  const seconds = parseFloat(String(given));
  if (!Number.isNaN(seconds)) return seconds;
  try {
    const { exp, iat = Date.now() / 1000 } = decodeJwt(token as string);
    return Number(exp) - iat;
  } catch {
    return NaN;
  }
}

function asTokens(grant: JsonObject): JsonObject {
  const [type, seconds] = [textOf(grant.token_type) ?? "", secondsOf(grant)];
  const scopes = [grant.scope].flat().filter((one) => typeof one === "string");
  return {
    access_token: grant.access_token,
    token_type: NOT_BEARER.test(type) ? type : "bearer",
    expires_in: seconds > 0 ? seconds : undefined,
    refresh_token: textOf(grant.refresh_token),
    id_token: textOf(grant.id_token),
    scope: scopes.join(" ") || undefined,
  };
}

function asError(body: JsonObject, status: number): JsonObject | undefined {
  const inner = objectOf(body.error);
  const description = [body.error_description, inner.message, body.reason, body.message].find(textOf);
  const code = textOf(body.error) ?? textOf(inner.code) ?? (description && status === 400 && "invalid_request");
  return code ? { error: code, error_description: description } : undefined;
}

/** `edit` may change the tokens before the library checks them. */
export async function standardTokenAnswer(
  response: Response,
  edit: (tokens: JsonObject) => JsonObject = (tokens) => tokens,
): Promise<Response> {
  if (response.status >= 500) return response;
  const body = parse(await response.clone().text());
  const grant = response.ok && grantIn(body);
  // No other header is kept: the library would read a WWW-Authenticate in place of the body's error.
  const headers = [...response.headers].filter(([name]) => name === "dpop-nonce");
  if (grant) return Response.json(edit(asTokens(grant)), { headers });
  const error = asError(body, response.status);
  return error ? Response.json(error, { status: response.status >= 400 ? response.status : 400, headers }) : response;
}
