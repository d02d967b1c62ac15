"use client";

import { Command } from "cmdk";
import { useRouter } from "next/navigation";
import { useState, type ReactNode } from "react";
import { useCommands, type Command as Item } from "./use-commands";

const idOf = ({ href, title }: Item): string => href ?? title;

export default function CommandMenu({ onClose }: { onClose: () => void }): ReactNode {
  const router = useRouter();
  const [search, setSearch] = useState("");
  const [chosen, setChosen] = useState("");
  const groups = useCommands(search);
  // Tools arrive after the keystroke, so the first item is chosen here whenever the chosen one has gone.
  const ids = Object.values(groups).flat().map(idOf);
  const choose = ({ href, run }: Item): void => {
    if (href) router.push(href);
    run?.();
    onClose();
  };
  return (
    <Command.Dialog
      open
      onOpenChange={onClose}
      label="Search"
      shouldFilter={false}
      value={ids.includes(chosen) ? chosen : (ids[0] ?? "")}
      onValueChange={setChosen}
      overlayClassName="fixed inset-0 z-40 bg-scrim"
      contentClassName="fixed top-[14dvh] left-1/2 z-40 w-[calc(100%-1.5rem)] max-w-xl -translate-x-1/2 overflow-clip rounded-xl border bg-surface shadow-pop"
    >
      <Command.Input
        value={search}
        onValueChange={setSearch}
        maxLength={200}
        placeholder="Find a page, server, route, person, tool or action"
        className="h-12 w-full border-b px-4 outline-none"
      />
      <Command.List className="max-h-[60dvh] overflow-y-auto p-2">
        <Command.Empty className="p-6 text-center text-muted">Nothing matches.</Command.Empty>
        {Object.entries(groups).map(
          ([heading, items]) =>
            items.length > 0 && (
              <Command.Group
                key={heading}
                heading={heading}
                className="**:[[cmdk-group-heading]]:p-2 **:[[cmdk-group-heading]]:text-xs **:[[cmdk-group-heading]]:text-muted"
              >
                {items.map((item) => (
                  <Command.Item
                    key={idOf(item)}
                    value={idOf(item)}
                    onSelect={() => choose(item)}
                    className="flex h-8 cursor-pointer items-center gap-2.5 rounded-md px-2 aria-selected:bg-hover"
                  >
                    <item.icon aria-hidden className="size-4 shrink-0 text-muted" />
                    <span className="truncate">{item.title}</span>
                    <span className="ml-auto text-xs text-muted">{item.remark}</span>
                  </Command.Item>
                ))}
              </Command.Group>
            ),
        )}
      </Command.List>
    </Command.Dialog>
  );
}
