import { setTimeout as sleep } from "node:timers/promises";
import type { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import type { CallToolResult } from "@modelcontextprotocol/sdk/types.js";
import { z } from "zod";
import { ORDER_STATUSES, type Shop } from "./shop";

const READ_ONLY = { readOnlyHint: true };
const ADDITIVE = { destructiveHint: false };
const orderId = z.int().min(1001).max(999_999).describe("The order's number, such as 1001.");

function reply(value: object): CallToolResult {
  return { content: [{ type: "text", text: JSON.stringify(value, null, 2) }], structuredContent: { ...value } };
}

export function addStockTools(server: McpServer, shop: Shop): void {
  const sku = z.enum(shop.products.map((product) => product.sku)).describe("The product's code.");
  server.registerTool(
    "check_stock",
    {
      description: "Tells how many of one product are in stock, and its price.",
      inputSchema: { sku },
      annotations: READ_ONLY,
    },
    (args) => reply(shop.product(args.sku)),
  );
  server.registerTool(
    "list_products",
    {
      description: "Lists the demo shop's products with price and stock.",
      inputSchema: { search: z.string().optional().describe("Only products whose name has this text.") },
      annotations: READ_ONLY,
    },
    ({ search = "" }) =>
      reply({ products: shop.products.filter(({ name }) => name.toLowerCase().includes(search.toLowerCase())) }),
  );
  server.registerTool(
    "restock",
    {
      description: "Books a delivery into stock. Takes a few seconds, and reports its progress.",
      inputSchema: { sku, quantity: z.int().min(1).max(500).default(10).describe("How many units arrived.") },
      annotations: ADDITIVE,
    },
    async (args, { _meta, signal, sendNotification }) => {
      const steps = ["Unloading", "Counting", "Checking for damage", "Shelving"];
      for (const [progress, message] of steps.entries()) {
        const progressToken = _meta?.progressToken;
        if (progressToken !== undefined)
          await sendNotification({
            method: "notifications/progress",
            params: { progressToken, progress, total: steps.length, message },
          });
        await sleep(700, undefined, { signal });
      }
      shop.product(args.sku).stock += args.quantity;
      return reply(shop.product(args.sku));
    },
  );
  server.registerTool(
    "create_order",
    {
      description: "Places an unpaid order and takes its items out of stock.",
      inputSchema: {
        items: z
          .array(z.object({ sku, quantity: z.int().min(1).max(500).default(1).describe("How many units.") }))
          .min(1)
          .describe("What is ordered."),
      },
      annotations: ADDITIVE,
    },
    ({ items }) => reply(shop.placeOrder(items)),
  );
}

export function addOrderTools(server: McpServer, shop: Shop): void {
  server.registerTool(
    "list_orders",
    {
      description: "Lists the demo shop's orders with their items, total and payment status.",
      inputSchema: { status: z.enum(ORDER_STATUSES).optional().describe("Only orders with this status.") },
      annotations: READ_ONLY,
    },
    ({ status }) => reply({ orders: shop.orders.filter((order) => !status || order.status === status) }),
  );
  server.registerTool(
    "charge_payment",
    {
      description: "Takes the pretend payment for an unpaid order. No money moves.",
      inputSchema: { orderId },
      annotations: ADDITIVE,
    },
    (args) => reply(shop.charge(args.orderId)),
  );
  server.registerTool(
    "refund_payment",
    {
      description: "Refunds a paid order. Asks the person first, where the client can ask.",
      inputSchema: { orderId },
      annotations: { destructiveHint: true },
    },
    async (args, { signal }) => {
      const { totalCents } = shop.order(args.orderId, "paid");
      if (!server.server.getClientCapabilities()?.elicitation) return reply(shop.refund(args.orderId, true));
      const { action, content } = await server.server.elicitInput(
        {
          message: `Refund ${(totalCents / 100).toFixed(2)} for order ${args.orderId}?`,
          requestedSchema: {
            type: "object",
            properties: { restock: { type: "boolean", description: "Put the items back in stock.", default: true } },
          },
        },
        { signal, timeout: 600_000 },
      );
      if (action !== "accept")
        return { content: [{ type: "text", text: "The refund was not confirmed, so nothing changed." }] };
      return reply(shop.refund(args.orderId, content?.restock !== false));
    },
  );
}
