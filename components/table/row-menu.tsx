import { Ellipsis, type LucideIcon } from "lucide-react";
import { DropdownMenu } from "radix-ui";
import { useState, type ReactNode } from "react";
import { Button } from "../ui/button";

export interface MenuItem {
  title: string;
  icon?: LucideIcon;
  onSelect: () => void;
}

/** `groups` are set apart by lines. */
export function RowMenu({ name, groups }: { name: string; groups: MenuItem[][] }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <DropdownMenu.Root modal={false} open={isOpen} onOpenChange={setOpen}>
      <DropdownMenu.Trigger asChild>
        <Button variant="quiet" small icon={Ellipsis} label={`Actions for ${name}`} />
      </DropdownMenu.Trigger>
      {isOpen && (
        <DropdownMenu.Portal>
          <DropdownMenu.Content
            align="end"
            className="z-30 min-w-44 divide-y rounded-lg border bg-surface shadow-pop outline-none"
          >
            {groups.map((items, at) => (
              <DropdownMenu.Group key={at} className="p-1 empty:hidden">
                {items.map(({ title, icon: Icon, onSelect }) => (
                  <DropdownMenu.Item
                    key={title}
                    onSelect={onSelect}
                    className="flex h-7 cursor-pointer items-center gap-2 rounded px-2 outline-none data-highlighted:bg-hover"
                  >
                    {Icon && <Icon aria-hidden className="size-3.5 text-muted" />}
                    {title}
                  </DropdownMenu.Item>
                ))}
              </DropdownMenu.Group>
            ))}
          </DropdownMenu.Content>
        </DropdownMenu.Portal>
      )}
    </DropdownMenu.Root>
  );
}
