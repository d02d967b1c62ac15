import { errors, type default as Provider, type ClientMetadata } from "oidc-provider";
import { GRANT_TYPES } from "@/lib/contracts/oauth-client";

const SUPPORTED = new Set<unknown>(GRANT_TYPES);

/** VS Code sends its redirect with and without the slash after the port, which is one URL by RFC 3986 §6.2.3. */
export function equateBareOrigins({ Client }: Provider): void {
  const client = Client.prototype as { redirectUriAllowed: (this: unknown, uri: string) => boolean };
  const isRegistered = client.redirectUriAllowed;
  client.redirectUriAllowed = function (uri) {
    const [, origin] = /^(https?:\/\/[^/?#]+)\/?$/.exec(uri) ?? [];
    return (origin ? [origin, `${origin}/`] : [uri]).some((spelling) => isRegistered.call(this, spelling));
  };
}

/** Bends what IDEs register to what the provider takes. Anything malformed is left for it to refuse. */
export function adaptMetadata(metadata: ClientMetadata): void {
  // Only a native client may mix custom schemes, HTTPS and loopback redirects, and vary the loopback port.
  metadata.application_type = "native";
  // A client registers with the scopes of its first challenge, and must be able to step up later.
  delete metadata.scope;
  for (const [name, value] of Object.entries(metadata)) if (value === null || value === "") delete metadata[name];
  if (typeof metadata.client_name === "string")
    metadata.client_name = metadata.client_name.replace(/\p{C}/gu, "").slice(0, 200) || undefined;
  for (const name of ["software_id", "software_version"])
    if (typeof (metadata[name] ?? "") !== "string") throw new errors.InvalidClientMetadata(`${name} must be a string`);
  if (!Array.isArray(metadata.grant_types)) return;

  const isPublic = metadata.token_endpoint_auth_method === "none";
  const usable = (metadata.grant_types as string[]).filter(
    (type) => SUPPORTED.has(type) && !(isPublic && type === "client_credentials"),
  );
  if (usable.length === 0)
    throw new errors.InvalidClientMetadata("grant_types has no grant that this client could use");
  metadata.grant_types = usable;
  metadata.response_types = usable.includes("authorization_code") ? ["code"] : [];
}
