import {
  AppWindow,
  ChartColumn,
  FlaskConical,
  History,
  KeyRound,
  LayoutDashboard,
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

interface PageLink {
  href: string;
  title: string;
  icon: LucideIcon;
  forAdmins?: boolean;
}

const GROUPS: Array<{ title?: string; pages: PageLink[] }> = [
  { pages: [{ href: "/", title: "Overview", icon: LayoutDashboard, forAdmins: true }] },
  {
    title: "Fleet",
    pages: [
      { href: "/servers", title: "Servers", icon: Server, forAdmins: true },
      { href: "/routes", title: "Routes", icon: Route },
      { href: "/tools", title: "Tools", icon: Wrench, forAdmins: true },
      { href: "/playground", title: "Playground", icon: FlaskConical },
      { href: "/assistant", title: "Assistant", icon: Sparkles },
    ],
  },
  {
    title: "Activity",
    pages: [
      { href: "/usage", title: "Usage", icon: ChartColumn },
      { href: "/calls", title: "Calls", icon: ScrollText },
      { href: "/sessions", title: "Sessions", icon: Radio },
      { href: "/approvals", title: "Approvals", icon: ShieldCheck },
    ],
  },
  {
    title: "Access",
    pages: [
      { href: "/users", title: "Users", icon: Users, forAdmins: true },
      { href: "/keys", title: "Keys", icon: KeyRound },
      { href: "/oauth-clients", title: "OAuth clients", icon: AppWindow, forAdmins: true },
      { href: "/audit", title: "Audit", icon: History, forAdmins: true },
    ],
  },
  { pages: [{ href: "/settings", title: "Settings", icon: Settings }] },
];

export function groupsFor({ isAdmin }: { isAdmin: boolean }): typeof GROUPS {
  return GROUPS.map((group) => ({
    ...group,
    pages: group.pages.filter(({ forAdmins }) => isAdmin || !forAdmins),
  })).filter(({ pages }) => pages.length > 0);
}

export function pagesFor(viewer: { isAdmin: boolean }): PageLink[] {
  return groupsFor(viewer).flatMap(({ pages }) => pages);
}

export function sectionOf(path: string): string {
  return `/${path.split("/")[1]}`;
}
