import { accountView, passwordChange, setupInput } from "@/lib/contracts/account";
import { operation } from "../operation";

export const accountOperations = [
  operation({
    method: "POST",
    path: "/setup",
    summary: "Create the first admin, with the token of the printed link",
    permission: "anyone",
    body: setupInput,
    response: accountView,
    status: 201,
    async run({ fleet, body: { token, email, password } }) {
      await fleet.accounts.completeSetup(token, email, password);
      return { email };
    },
  }),
  operation({
    method: "POST",
    path: "/account/password",
    summary: "Change your own password, and sign your other browsers out",
    permission: "admin",
    body: passwordChange,
    run: ({ fleet, admin, body }) => fleet.accounts.changePassword(admin, body.currentPassword, body.newPassword),
  }),
];
