import type { TokenRole } from "@/lib/contracts/api-token";
import { callerId } from "@/lib/contracts/caller-id";
import type { Role } from "@/lib/contracts/user";
import type { Caller } from "@/lib/protocol/exchange";
import type { ApiToken, User } from "@/lib/inventory/records";
import type { Snapshot } from "@/lib/inventory/snapshot";

/** Who is using the admin API: a signed-in user, or the holder of a token, who has no `user`. */
export interface Actor {
  caller: Caller;
  role: Role | TokenRole;
  isAdmin: boolean;
  /** An admin or a viewer. */
  seesAll: boolean;
  user?: User;
  signIn?: { id: string; at: number };
  token?: ApiToken;
}

function inRole(role: Actor["role"]): Pick<Actor, "role" | "isAdmin" | "seesAll"> {
  return { role, isAdmin: role === "admin", seesAll: role === "admin" || role === "viewer" };
}

export const TOKEN_HOLDER: Actor = {
  caller: { kind: "user", id: "admin-token", name: "Admin token" },
  ...inRole("admin"),
};

export function callerOf({ id, email }: Pick<User, "id" | "email">): Caller {
  return { kind: "user", id: callerId("user", id), name: email, userId: id, email };
}

export function actorOf(user: User, signIn: Actor["signIn"]): Actor {
  return { caller: { ...callerOf(user), scopes: user.scopeCap }, ...inRole(user.role), user, signIn };
}

export function actorOfToken(token: ApiToken): Actor {
  return {
    caller: { kind: "user", id: `api-token:${token.id}`, name: `${token.name} (API token)` },
    ...inRole(token.role),
    token,
  };
}

/** The role behind a call on a route: that of the person, of a key's owner, or of the token that uses the playground. */
export function actorOfCaller({ users, apiTokens }: Snapshot, { id, userId }: Caller): Actor | undefined {
  const [user, token] = [users.get(userId ?? ""), apiTokens.get(/^api-token:(.*)/.exec(id)?.[1] ?? "")];
  if (user) return user.enabled ? actorOf(user, undefined) : undefined;
  return token ? actorOfToken(token) : id === TOKEN_HOLDER.caller.id ? TOKEN_HOLDER : undefined;
}

/** The user to whose things the actor is confined. Nobody, for an admin or a viewer. */
export function confinementOf({ seesAll, user }: Actor): string | undefined {
  return seesAll ? undefined : user!.id;
}
