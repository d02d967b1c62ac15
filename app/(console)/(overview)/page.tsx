"use client";

import type { ReactNode } from "react";
import { useViewer } from "@/components/data/viewer";
import { Home } from "./home";
import { Overview } from "./overview";

export default function FirstPage(): ReactNode {
  return useViewer().seesAll ? <Overview /> : <Home />;
}
