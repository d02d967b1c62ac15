import { signOut } from "next-auth/react";
import { noteSigningOut } from "../data/api";
import { dropAllDrafts } from "../forms/drafts";
import { forgetKeptCalls } from "../playground/kept-calls";

/** Leaves nothing that was typed for the next person at this browser. */
export async function leave(): Promise<void> {
  forgetKeptCalls("history");
  dropAllDrafts();
  noteSigningOut();
  await signOut({ redirect: false });
  location.replace("/login");
}
