import {
  AppWindow,
  ChartColumn,
  Compass,
  FlaskConical,
  History,
  House,
  KeyRound,
  LayoutDashboard,
  ListChecks,
  Radio,
  Route,
  ScrollText,
  Server,
  Settings,
  ShieldCheck,
  Sparkles,
  Users,
  Wrench,
  type LucideIcon,
} from "lucide-react";
import type { Role } from "@/lib/contracts/user";

interface PageLink {
  href: string;
  title: string;
  icon: LucideIcon;
  /** Left out for all. */
  roles?: Role[];
}

const SEE_ALL: Role[] = ["admin", "viewer"];
const MAY_CALL: Role[] = ["admin", "member"];

const GROUPS: Array<{ title?: string; pages: PageLink[] }> = [
  {
    pages: [
      { href: "/", title: "Overview", icon: LayoutDashboard, roles: SEE_ALL },
      { href: "/", title: "Home", icon: House, roles: ["member"] },
    ],
  },
  {
    title: "Fleet",
    pages: [
      { href: "/servers", title: "Servers", icon: Server, roles: SEE_ALL },
      { href: "/discover", title: "Discover", icon: Compass, roles: ["admin"] },
      { href: "/routes", title: "Routes", icon: Route },
      { href: "/tools", title: "Tools", icon: Wrench, roles: SEE_ALL },
      { href: "/playground", title: "Playground", icon: FlaskConical, roles: MAY_CALL },
      { href: "/assistant", title: "Assistant", icon: Sparkles, roles: MAY_CALL },
    ],
  },
  {
    title: "Activity",
    pages: [
      { href: "/usage", title: "Usage", icon: ChartColumn },
      { href: "/calls", title: "Calls", icon: ScrollText },
      { href: "/checks", title: "Checks", icon: ListChecks },
      { href: "/sessions", title: "Sessions", icon: Radio },
      { href: "/approvals", title: "Approvals", icon: ShieldCheck, roles: MAY_CALL },
    ],
  },
  {
    title: "Access",
    pages: [
      { href: "/users", title: "Users", icon: Users, roles: SEE_ALL },
      { href: "/keys", title: "Keys", icon: KeyRound },
      { href: "/oauth-clients", title: "OAuth clients", icon: AppWindow, roles: ["admin"] },
      { href: "/audit", title: "Audit", icon: History, roles: SEE_ALL },
    ],
  },
  { pages: [{ href: "/settings", title: "Settings", icon: Settings }] },
];

export function groupsFor({ role }: { role: Role }): typeof GROUPS {
  return GROUPS.map((group) => ({
    ...group,
    pages: group.pages.filter(({ roles }) => roles?.includes(role) ?? true),
  })).filter(({ pages }) => pages.length > 0);
}

export function pagesFor(viewer: { role: Role }): PageLink[] {
  return groupsFor(viewer).flatMap(({ pages }) => pages);
}

export function sectionOf(path: string): string {
  return `/${path.split("/")[1]}`;
}
