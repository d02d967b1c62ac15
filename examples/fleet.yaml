# yaml-language-server: $schema=../config.schema.json
# mcp-fleet apply examples/fleet.yaml
mcpServers:
  shop:
    command: mcp-fleet
    args: [demo]
  fleet:
    type: fleet
  docs:
    enabled: false
    url: ${DOCS_URL:-https://example.com/mcp}
    headers:
      Authorization: Bearer ${DOCS_TOKEN:-none}
routes:
  team:
    servers: [shop, fleet, docs]
    results: { redact: [secrets] }
    tools:
      shop/refund_payment: { approval: true }
      shop/restock:
        arguments:
          quantity: { schema: { maximum: 100 } }
checks:
  - name: The mug is known
    route: team
    tool: shop__check_stock
    arguments: { sku: MUG }
    expect: { contains: Stoneware }
