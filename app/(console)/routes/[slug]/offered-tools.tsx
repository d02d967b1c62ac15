import { Wrench } from "lucide-react";
import type { ReactNode } from "react";
import { withQuery } from "@/components/data/api";
import { useIsReadOnly } from "@/components/data/viewer";
import { EffectBadge } from "@/components/tools/effect-badge";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import { RowLink, wordsColumn } from "@/components/table/row-cells";
import { Table, type Column } from "@/components/table/table";
import type { RouteTool } from "@/lib/contracts/route";
import { useRouteTools } from "./use-route-tools";

/** A route's tools as a member or a viewer sees them. */
export function OfferedTools({ slug }: { slug: string }): ReactNode {
  const [tools, paging] = useRouteTools(slug);
  const isReadOnly = useIsReadOnly();
  const columns: Array<Column<RouteTool>> = [
    {
      title: "Name",
      className: "lg:w-80",
      sortBy: ({ name }) => name,
      cell: ({ name, enabled }) =>
        isReadOnly ? (
          <code className={enabled ? "text-xs" : "text-xs text-muted line-through"}>{name}</code>
        ) : (
          <RowLink href={withQuery("/playground", { route: slug, name })}>{name}</RowLink>
        ),
    },
    {
      title: "Description",
      className: "max-sm:hidden",
      cell: ({ description }) => <span className="text-muted">{description}</span>,
    },
    {
      title: "Effect",
      className: "w-28",
      sortBy: ({ effect }) => effect,
      cell: ({ effect }) => <EffectBadge effect={effect} />,
    },
    wordsColumn("Scopes", "w-40 max-lg:hidden", ({ scopes }) => scopes),
  ];
  const empty = (
    <Empty icon={Wrench} title="No tools on this route">
      Ask an admin if you expected some.
    </Empty>
  );
  return (
    <Card>
      <Loaded query={tools}>
        {({ items }) =>
          items.length > 0 ? (
            <Table label="Tools" rows={items} columns={columns} keyOf={({ name }) => name} {...paging} />
          ) : (
            empty
          )
        }
      </Loaded>
    </Card>
  );
}
