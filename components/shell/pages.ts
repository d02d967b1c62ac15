import {
  AppWindow,
  FlaskConical,
  KeyRound,
  LayoutDashboard,
  Radio,
  Route,
  ScrollText,
  Server,
  Settings,
  ShieldCheck,
  Sparkles,
  Wrench,
} from "lucide-react";

const PAGES = [
  { href: "/", title: "Overview", icon: LayoutDashboard, forAdmins: true },
  { href: "/servers", title: "Servers", icon: Server, forAdmins: true },
  { href: "/routes", title: "Routes", icon: Route },
  { href: "/tools", title: "Tools", icon: Wrench, forAdmins: true },
  { href: "/playground", title: "Playground", icon: FlaskConical },
  { href: "/assistant", title: "Assistant", icon: Sparkles },
  { href: "/sessions", title: "Sessions", icon: Radio },
  { href: "/calls", title: "Calls", icon: ScrollText },
  { href: "/approvals", title: "Approvals", icon: ShieldCheck },
  { href: "/keys", title: "Keys", icon: KeyRound },
  { href: "/oauth-clients", title: "OAuth clients", icon: AppWindow, forAdmins: true },
  { href: "/settings", title: "Settings", icon: Settings },
];

export function pagesFor({ isAdmin }: { isAdmin: boolean }): typeof PAGES {
  return PAGES.filter(({ forAdmins }) => isAdmin || !forAdmins);
}

export function sectionOf(path: string): string {
  return `/${path.split("/")[1]}`;
}
