import { z } from "zod";
import * as contract from "@/lib/contracts/account";
import { Problem } from "@/lib/contracts/problem";
import { userView } from "@/lib/contracts/user";
import { callerOf, type Actor } from "@/lib/access/actor";
import { operation } from "../operation";
import { viewUserWithId } from "./users";
import { allowTerminal, countTerminals, endTerminals } from "@/lib/access/terminal-sign-ins";

function userIdOf({ user }: Actor): string {
  if (!user) throw new Problem("forbidden", "A token belongs to no account. Sign in to do this.");
  return user.id;
}

export const accountOperations = [
  operation({
    method: "POST",
    path: "/setup",
    summary: "Create the first admin, with the token of the printed link",
    permission: "anyone",
    audit: "account.set-up",
    body: contract.setupInput,
    response: contract.accountView,
    status: 201,
    async run({ fleet, audit, body: { token, email, password } }) {
      await fleet.accounts.completeSetup(token, email, password);
      audit.note({ actor: callerOf(fleet.inventory.snapshot.userWithEmail(email)!), details: {} });
      return { email };
    },
  }),
  operation({
    method: "POST",
    path: "/invitation",
    summary: "Choose a password, with the token of an invitation link",
    permission: "anyone",
    audit: "account.accept-invitation",
    body: contract.invitationAnswer,
    response: contract.accountView,
    async run({ fleet, audit, body: { token, password } }) {
      const email = await fleet.userSecrets.acceptInvitation(token, password);
      const user = fleet.inventory.snapshot.userWithEmail(email);
      if (user) audit.note({ actor: callerOf(user), details: {} });
      fleet.events.emit("users");
      return { email };
    },
  }),
  operation({
    method: "GET",
    path: "/account",
    summary: "Get your own user; null for a token",
    permission: "account",
    response: z.object({ user: userView.nullable() }),
    run: async ({ fleet, actor }) => ({ user: actor.user ? await viewUserWithId(fleet, actor.user.id) : null }),
  }),
  operation({
    method: "GET",
    path: "/account/terminals",
    summary: "Count your terminals that are signed in",
    permission: "account",
    response: z.object({ count: z.number() }),
    run: async ({ fleet, actor }) => ({ count: await countTerminals(fleet.database, actor) }),
  }),
  operation({
    method: "POST",
    path: "/account/terminals",
    summary: "Let the terminal that ran `mcp-fleet login` act as you",
    permission: "account",
    audit: "account.terminal.sign-in",
    body: contract.terminalInput,
    run({ fleet, actor, body, audit }) {
      audit.note({ target: actor.user?.email, details: {} });
      return allowTerminal(fleet.database, actor, body.challenge, body.code);
    },
  }),
  operation({
    method: "DELETE",
    path: "/account/terminals",
    summary: "Sign your terminals out; from a terminal, only that one",
    permission: "account",
    audit: "account.terminal.sign-out",
    run({ fleet, actor, audit }) {
      audit.note({ target: actor.user?.email });
      return endTerminals(fleet.database, actor);
    },
  }),
  operation({
    method: "POST",
    path: "/account/password",
    summary: "Change your own password, and sign your other browsers and terminals out",
    permission: "account",
    audit: "account.change-password",
    body: contract.passwordChange,
    run: ({ fleet, actor, body }) => fleet.userSecrets.changePassword(actor, body.currentPassword, body.newPassword),
  }),
  operation({
    method: "POST",
    path: "/account/second-factor",
    summary: "Begin to set up an authenticator app",
    permission: "account",
    audit: "account.second-factor.begin",
    body: contract.passwordProof,
    response: contract.secondFactorSetup,
    run: async ({ fleet, actor, body }) =>
      fleet.secondFactors.begin(await fleet.userSecrets.prove(actor, body.currentPassword)),
  }),
  operation({
    method: "POST",
    path: "/account/second-factor/confirm",
    summary: "Turn the second factor on, with a first code",
    permission: "account",
    body: contract.codeInput,
    run: ({ fleet, actor, body }) => fleet.secondFactors.confirm(userIdOf(actor), body.code),
  }),
  operation({
    method: "POST",
    path: "/account/second-factor/remove",
    summary: "Turn the second factor off",
    permission: "account",
    body: contract.passwordProof,
    run: async ({ fleet, actor, body }) =>
      fleet.secondFactors.remove((await fleet.userSecrets.prove(actor, body.currentPassword)).id),
  }),
];
