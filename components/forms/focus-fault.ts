/** Brings a form's first invalid field into view, once it is marked. The button that was pressed may be far from it. */
export function focusFault(form: Element | null | undefined): void {
  requestAnimationFrame(() => {
    const field = form?.querySelector<HTMLElement>("[aria-invalid=true], [data-invalid]");
    field?.scrollIntoView({ block: "center" });
    (field?.querySelector<HTMLElement>("input, select, textarea, button") ?? field)?.focus({ preventScroll: true });
  });
}
