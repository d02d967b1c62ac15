import { once } from "node:events";
import { McpServer, ResourceTemplate } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import type { ReadResourceResult } from "@modelcontextprotocol/sdk/types.js";
import { z } from "zod";
import { GATEWAY_INFO } from "@/lib/protocol/identity";
import { Shop } from "./shop";
import { addOrderTools, addStockTools } from "./shop-tools";

const mimeType = "application/json";

function contentsOf(uri: URL, value: unknown): ReadResourceResult {
  return { contents: [{ uri: uri.href, mimeType, text: JSON.stringify(value, null, 2) }] };
}

/** The bundled demo server, on stdin and stdout. It needs no network and keeps nothing. */
export async function serveDemo(): Promise<void> {
  const shop = new Shop();
  const instructions =
    "A demo shop with made-up products, orders and payments. Nothing here is real, and it resets on restart.";
  const server = new McpServer(
    { name: "demo-shop", title: "Demo shop", version: GATEWAY_INFO.version },
    { instructions },
  );
  addStockTools(server, shop);
  addOrderTools(server, shop);
  server.registerResource("products", "shop://products", { description: "The whole product list.", mimeType }, (uri) =>
    contentsOf(uri, shop.products),
  );
  server.registerResource(
    "order",
    new ResourceTemplate("shop://orders/{id}", { list: undefined }),
    { description: "One order by its number, such as 1001.", mimeType },
    (uri, { id }) => contentsOf(uri, shop.order(Number(id))),
  );
  server.registerPrompt(
    "payment_reminder",
    {
      description: "Drafts a friendly reminder for an unpaid order.",
      argsSchema: { orderId: z.string().describe("Such as 1003.") },
    },
    ({ orderId }) => {
      const text = `Write a short, friendly payment reminder for this order:\n${JSON.stringify(shop.order(Number(orderId)))}`;
      return { messages: [{ role: "user", content: { type: "text", text } }] };
    },
  );
  await server.connect(new StdioServerTransport());
  process.stderr.write("The demo shop is open.\n");
  await once(process.stdin, "end");
}
