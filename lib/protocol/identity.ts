import { version } from "@/package.json";

/** How the gateway names itself to servers and clients. */
export const GATEWAY_INFO = { name: "mcp-fleet", title: "MCP Fleet", version } as const;
