"use client";

import clsx from "clsx";
import { LogOut, Menu, Search, SunMoon } from "lucide-react";
import { signOut } from "next-auth/react";
import Link from "next/link";
import { usePathname } from "next/navigation";
import { useState, type ReactNode } from "react";
import { usePending } from "../data/queries";
import { useViewer } from "../data/viewer";
import { forgetKeptCalls } from "../playground/kept-calls";
import { Counted } from "../ui/badge";
import { Button } from "../ui/button";
import { Logo } from "./logo";
import { pagesFor, sectionOf } from "./pages";

function switchTheme(): void {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
  document.cookie = `fleet-theme=${dataset.theme}; path=/; max-age=31536000; samesite=lax`;
}

async function leave(): Promise<void> {
  forgetKeptCalls("history");
  await signOut({ redirect: false });
  location.replace("/login");
}

export function Sidebar({ onSearch }: { onSearch: () => void }): ReactNode {
  const [section, viewer] = [sectionOf(usePathname()), useViewer()];
  const { email } = viewer;
  const { calls, changes } = usePending();
  const [isOpen, setOpen] = useState(false);
  return (
    <aside className="flex flex-col gap-3 border-b bg-sidebar p-3 md:fixed md:inset-y-0 md:left-0 md:w-52 md:border-r md:border-b-0">
      <div className="flex items-center justify-between pl-1.5 md:h-10">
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
          className="flex h-8 items-center gap-2.5 rounded-md border bg-surface px-2 text-muted hover:text-ink"
        >
          <Search aria-hidden className="size-4" />
          Search
          <kbd className="ml-auto font-sans text-xs">⌘K</kbd>
        </button>
        <nav aria-label="Pages" className="grid gap-0.5">
          {pagesFor(viewer).map(({ href, title, icon: Icon }) => (
            <Link
              key={href}
              href={href === "/approvals" && calls === 0 && changes > 0 ? `${href}?tab=changes` : href}
              prefetch={false}
              aria-current={href === section ? "page" : undefined}
              onClick={() => setOpen(false)}
              className="flex h-8 items-center gap-2.5 rounded-md px-2.25 font-medium text-muted hover:bg-hover hover:text-ink aria-[current]:bg-hover aria-[current]:text-ink"
            >
              <Icon aria-hidden className={clsx("size-4", href === section && "text-accent")} />
              <Counted count={href === "/approvals" ? calls + changes : 0}>{title}</Counted>
            </Link>
          ))}
        </nav>
        <div className="mt-auto flex items-center border-t pt-3 pl-2">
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
