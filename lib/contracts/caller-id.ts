/** `client` is an OAuth client acting for itself; `outsider` is whoever a trusted issuer vouches for. */
export type CallerKind = "key" | "user" | "client" | "outsider";

export function callerId(kind: CallerKind, ownId: string): string {
  return `${kind}:${ownId}`;
}

export function ownIdOf(id: string): string {
  return id.slice(id.indexOf(":") + 1);
}
