import { httpUrl } from "@/lib/contracts/fields";
import type { IssuerInput, IssuerPatch, IssuerSettings } from "@/lib/contracts/issuer";
import { ISSUER_DEFAULTS } from "@/lib/contracts/issuer-defaults";
import { MASK } from "@/lib/contracts/mask";
import { fieldProblem } from "@/lib/contracts/problem";
import { readKey } from "@/lib/store/key-text";
import { newId } from "@/lib/store/tokens";
import type { Issuer } from "./records";
import type { Writer } from "./writer";

function check({
  issuer,
  verification,
  publicKey,
  introspectionUrl,
  clientId,
  clientSecret,
  preferred,
}: IssuerSettings): void {
  const isDiscovered = verification === "discovery" || (verification === "introspection" && !introspectionUrl);
  if ((isDiscovered || preferred) && !httpUrl.safeParse(issuer).success)
    throw fieldProblem("issuer", "For discovery, this must be a URL.");
  if (publicKey && /PRIVATE KEY|"d"\s*:/.test(publicKey))
    throw fieldProblem("publicKey", "This is a private key. Give only its public half.");
  if (verification === "public-key" && !readKey("public", publicKey ?? ""))
    throw fieldProblem("publicKey", "Use an RSA, EC or Ed25519 public key, as PEM or JWK.");
  if (verification === "introspection" && !(clientId && clientSecret))
    throw fieldProblem(clientId ? "clientSecret" : "clientId", "Introspection needs a client id and a secret.");
}

async function save({ database, vault, before }: Writer, patch: IssuerPatch, saved?: Issuer): Promise<void> {
  const { name = saved!.name, routes, createdAt, ...given } = patch;
  if (name !== saved?.name && [...before.issuers.values()].some((other) => other.name === name))
    throw fieldProblem("name", `An issuer named "${name}" already exists.`, "conflict");
  if (given.clientSecret === MASK) delete given.clientSecret;
  const verification = given.publicKey ? "public-key" : given.clientId ? "introspection" : "discovery";
  const settings = { ...ISSUER_DEFAULTS, verification, ...saved?.settings, ...given } as IssuerSettings;
  check(settings);

  const id = saved?.id ?? newId();
  const data = { name, settings: vault.seal(JSON.stringify(settings), id) };
  const create = routes && before.routeLinks(routes);
  await database.issuer.upsert({
    where: { id },
    create: { id, ...data, routes: { create } },
    update: { ...data, routes: create && { deleteMany: {}, create } },
  });
}

export function createIssuer(writer: Writer, input: IssuerInput): Promise<void> {
  return save(writer, input);
}

export function updateIssuer(writer: Writer, name: string, patch: IssuerPatch): Promise<void> {
  return save(writer, patch, writer.before.issuerNamed(name));
}

export async function deleteIssuer({ database, before }: Writer, name: string): Promise<void> {
  await database.issuer.delete({ where: { id: before.issuerNamed(name).id } });
}
