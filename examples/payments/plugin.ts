import { definePlugin, defineTool, exposeMethods, z } from "mcp-fleet";
import { PaymentService } from "./payment-service.ts";

const REFUND_LIMIT_CENTS = 10_000;

const service = new PaymentService();
const id = z.string().describe("The payment's id, such as pay_1");
const cents = z.int().positive().describe("The amount in cents");

const serviceTools = exposeMethods(service, {
  charge: {
    description: "Charges a customer, and gives the new payment.",
    inputSchema: z.object({ customer: z.string().min(1).describe("The customer's name"), cents }),
    parameters: ["customer", "cents"],
  },
  find: {
    name: "get_payment",
    description: "Gets one payment.",
    inputSchema: z.object({ id }),
    parameters: ["id"],
    annotations: { readOnlyHint: true },
  },
  refund: {
    description: "Refunds all or part of a payment.",
    inputSchema: z.object({ id, cents }),
    parameters: ["id", "cents"],
    annotations: { destructiveHint: true },
  },
});

const revenue = defineTool({
  name: "revenue",
  description: "Adds up the payments, less their refunds.",
  inputSchema: z.object({ customer: z.string().optional().describe("Only this customer's payments") }),
  annotations: { readOnlyHint: true },
  handler({ customer }, { caller }) {
    const payments = service.all().filter((payment) => !customer || payment.customer === customer);
    const total = payments.reduce((sum, payment) => sum + payment.cents - payment.refundedCents, 0);
    return { payments: payments.length, cents: total, preparedFor: caller.name };
  },
});

export default definePlugin({
  name: "payments",
  description: "An example that keeps payments in memory",
  tools: [...serviceTools, revenue],
  on: {
    start: () => service.charge("Ada", 25_000),
    beforeCall(call) {
      if (call.server === "payments" && call.tool === "refund" && Number(call.arguments.cents) > REFUND_LIMIT_CENTS)
        throw new Error(`Refunds of more than ${REFUND_LIMIT_CENTS} cents are not made through tools.`);
    },
    afterCall: ({ caller, server, tool, status }, { log }) => log(`${caller.name} called ${server}/${tool}: ${status}`),
  },
});
