import type { Actor } from "@/lib/access/actor";
import { pageOf } from "@/lib/contracts/fields";
import { isProblem, notFound, Problem } from "@/lib/contracts/problem";
import {
  connectedAccountView,
  signInAnswer,
  signInStart,
  type ConnectedAccountView,
} from "@/lib/contracts/server-auth";
import { isPersonal } from "@/lib/contracts/grant-kinds";
import type { Holder } from "@/lib/inventory/account-store";
import { authOf, type Server } from "@/lib/inventory/records";
import type { Fleet } from "../fleet";
import { operation } from "../operation";
import { mayCall } from "../own-things";

interface Slot {
  server: Server;
  holder: Holder;
}

/** One's own accounts, for the servers on one's routes. An admin also sees to the shared ones. */
function slotsOf(fleet: Fleet, actor: Actor): Slot[] {
  return [...fleet.inventory.snapshot.servers.values()].flatMap((server) => {
    const holder = fleet.linking.holderFor(server, actor.user?.id);
    const isOwn = actor.isAdmin || (holder?.userId && mayCall(fleet, actor, server));
    return holder && isOwn ? { server, holder } : [];
  });
}

function signOnsOf(fleet: Fleet, actor: Actor): Promise<ConnectedAccountView[]> {
  const servers = [...fleet.inventory.snapshot.servers.values()].filter(
    (server) => authOf(server)?.grant === "id_jag" && isPersonal(authOf(server)) && mayCall(fleet, actor, server),
  );
  const { user } = actor;
  return Promise.all(user ? servers.map((server) => fleet.linking.describeSignOn(server, user.id)) : []);
}

function slotFor(fleet: Fleet, actor: Actor, name: string): Slot {
  const slot = slotsOf(fleet, actor).find(({ server }) => server.name === name);
  if (!slot) throw notFound("account for you to connect at the server", name);
  return slot;
}

/** Only an admin can apply a remedy, and it may name settings that a member is not shown. */
function forActor({ isAdmin }: Actor): (error: unknown) => never {
  return (error) => {
    if (isAdmin || !isProblem(error) || !error.remedy) throw error;
    throw new Problem(error.code, `${error.message} Ask an admin to connect an account at this server first.`);
  };
}

async function startAfresh(
  { peers, allNodes }: Fleet,
  { server, holder: { userId } }: Slot,
  { isAdmin }: Actor,
): Promise<void> {
  await peers.settle();
  await (userId ? allNodes.leaveAccount(server.id, userId, isAdmin) : allNodes.restartServer(server.id));
}

export const connectedAccountOperations = [
  operation({
    method: "GET",
    path: "/connected-accounts",
    summary: "List the servers at which you can connect an account, and whether you have",
    permission: "member",
    response: pageOf(connectedAccountView),
    run: async ({ fleet, actor }) => ({
      items: [
        ...slotsOf(fleet, actor).map(({ server, holder }) => fleet.linking.describe(server, holder)),
        ...(await signOnsOf(fleet, actor)),
      ],
      nextCursor: null,
    }),
  }),
  operation({
    method: "POST",
    path: "/connected-accounts/{server}/sign-in",
    summary: "Begin to connect an account",
    permission: "member",
    atHome: true,
    response: signInStart,
    async run({ fleet, actor, params, baseUrl }) {
      const { server, holder } = slotFor(fleet, actor, params.server);
      const beginning = fleet.linking.begin(server, holder, actor.caller.id, baseUrl);
      return { authorizationUrl: await beginning.catch(forActor(actor)) };
    },
  }),
  operation({
    method: "POST",
    path: "/connected-accounts",
    summary: "Finish connecting an account, with the provider's answer",
    permission: "member",
    atHome: true,
    body: signInAnswer,
    response: connectedAccountView,
    status: 201,
    async run({ fleet, actor, body }) {
      const slot = await fleet.linking
        .finish(body.query, actor.caller.id, ({ name }) => slotFor(fleet, actor, name).holder)
        .catch(forActor(actor));
      await startAfresh(fleet, slot, actor);
      return fleet.linking.describe(slot.server, slot.holder);
    },
  }),
  operation({
    method: "DELETE",
    path: "/connected-accounts/{server}",
    summary: "Disconnect an account, and ask its provider to revoke the tokens",
    permission: "member",
    async run({ fleet, actor, params }) {
      const slot = slotFor(fleet, actor, params.server);
      await fleet.linking.disconnect(slot.server, slot.holder);
      await startAfresh(fleet, slot, actor);
    },
  }),
];
