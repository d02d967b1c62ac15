import { useSyncExternalStore } from "react";

const DARK = "(prefers-color-scheme: dark)";

function currentTheme(): "light" | "dark" {
  const chosen = document.documentElement.dataset.theme;
  return (chosen ? chosen === "dark" : matchMedia(DARK).matches) ? "dark" : "light";
}

export function switchTheme(): void {
  const theme = currentTheme() === "dark" ? "light" : "dark";
  document.documentElement.dataset.theme = theme;
  document.cookie = `fleet-theme=${theme}; path=/; max-age=31536000; samesite=lax`;
}

function subscribe(onChange: () => void): () => void {
  const [media, observer] = [matchMedia(DARK), new MutationObserver(onChange)];
  media.addEventListener("change", onChange);
  observer.observe(document.documentElement, { attributeFilter: ["data-theme"] });
  return () => (media.removeEventListener("change", onChange), observer.disconnect());
}

export function useTheme(): "light" | "dark" {
  return useSyncExternalStore(subscribe, currentTheme, () => "light");
}
