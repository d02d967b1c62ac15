"use client";

import clsx from "clsx";
import { LogOut, Menu, Search, SunMoon } from "lucide-react";
import Link from "next/link";
import { usePathname } from "next/navigation";
import { useState, type ReactNode } from "react";
import { usePending, useServerStates } from "../data/queries";
import { useViewer } from "../data/viewer";
import { isRunning } from "../playground/run";
import { useRuns } from "../playground/runs";
import { isFailing } from "../servers/server-status";
import { Counted, type Tone } from "../ui/badge";
import { Button } from "../ui/button";
import { Logo } from "./logo";
import { groupsFor, sectionOf } from "./pages";
import { leave } from "./sign-out";
import { switchTheme } from "./theme";

interface Mark {
  count: number;
  tone?: Tone;
  remark?: string;
  /** Where the link leads while there is something to count. */
  href?: string;
}

function useMarks(): Record<string, Mark | undefined> {
  const { calls, changes } = usePending();
  const failing = useServerStates().data?.filter(isFailing).length ?? 0;
  return {
    "/servers": { count: failing, tone: "bad", remark: "failing" },
    "/playground": { count: useRuns().filter(isRunning).length, tone: "accent", remark: "running" },
    "/approvals": { count: calls + changes, href: calls === 0 && changes > 0 ? "/approvals?tab=changes" : undefined },
  };
}

export function Sidebar({ onSearch }: { onSearch: () => void }): ReactNode {
  const [section, viewer] = [sectionOf(usePathname()), useViewer()];
  const { email } = viewer;
  const marks = useMarks();
  const [isOpen, setOpen] = useState(false);
  return (
    <aside className="flex flex-col gap-3 border-b bg-sidebar p-3 md:fixed md:inset-y-0 md:left-0 md:w-52 md:overflow-y-auto md:border-r md:border-b-0">
      <div className="flex items-center justify-between pl-1.5 md:h-8 md:shrink-0">
        <Logo />
        <Button
          variant="quiet"
          icon={Menu}
          label="Menu"
          aria-expanded={isOpen}
          onClick={() => setOpen(!isOpen)}
          className="md:hidden"
        />
      </div>
      <div className={clsx("flex-1 flex-col gap-3 md:flex", isOpen ? "flex" : "hidden")}>
        <button
          type="button"
          onClick={onSearch}
          className="flex h-8 shrink-0 items-center gap-2.5 rounded-md border bg-surface px-2 text-muted hover:text-ink"
        >
          <Search aria-hidden className="size-4" />
          Search
          <kbd className="ml-auto font-sans text-xs">⌘K</kbd>
        </button>
        <nav aria-label="Pages" className="grid gap-2">
          {groupsFor(viewer).map(({ title: group, pages }) => (
            <div key={pages[0]!.href} role={group && "group"} aria-label={group} className="grid gap-px">
              {group && (
                <p aria-hidden className="px-2.25 pb-0.5 text-xs text-muted">
                  {group}
                </p>
              )}
              {pages.map(({ href, title, icon: Icon }) => (
                <Link
                  key={href}
                  href={marks[href]?.href ?? href}
                  prefetch={false}
                  aria-current={href === section ? "page" : undefined}
                  onClick={() => setOpen(false)}
                  className="flex h-8 items-center gap-2.5 rounded-md px-2.25 font-medium text-ink/80 hover:bg-hover hover:text-ink aria-[current]:bg-hover aria-[current]:text-ink md:h-6.5"
                >
                  <Icon
                    aria-hidden
                    className={clsx("size-4 shrink-0", href === section ? "text-accent" : "text-muted")}
                  />
                  <Counted count={0} {...marks[href]}>
                    {title}
                  </Counted>
                </Link>
              ))}
            </div>
          ))}
        </nav>
        <div className="mt-auto flex items-center border-t pt-2 pl-2">
          <span title={email} className="flex-1 truncate text-xs text-muted">
            {email}
          </span>
          <Button variant="quiet" small icon={SunMoon} label="Switch theme" onClick={switchTheme} />
          <Button variant="quiet" small icon={LogOut} label="Sign out" onClick={() => void leave()} />
        </div>
      </div>
    </aside>
  );
}
