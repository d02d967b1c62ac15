import {
  FlaskConical,
  KeyRound,
  LayoutDashboard,
  Radio,
  Route,
  ScrollText,
  Server,
  Settings,
  Wrench,
} from "lucide-react";

export const PAGES = [
  { href: "/", title: "Overview", icon: LayoutDashboard },
  { href: "/servers", title: "Servers", icon: Server },
  { href: "/routes", title: "Routes", icon: Route },
  { href: "/tools", title: "Tools", icon: Wrench },
  { href: "/playground", title: "Playground", icon: FlaskConical },
  { href: "/sessions", title: "Sessions", icon: Radio },
  { href: "/calls", title: "Calls", icon: ScrollText },
  { href: "/keys", title: "Keys", icon: KeyRound },
  { href: "/settings", title: "Settings", icon: Settings },
];
