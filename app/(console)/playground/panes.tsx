import { Fragment, useSyncExternalStore, type ReactNode } from "react";
import { Group, Panel, Separator, useDefaultLayout } from "react-resizable-panels";

const WIDE = "(min-width: 64rem)";
const FRAME = "min-h-0 flex-1 overflow-clip rounded-lg border bg-surface";
const SIZES = [
  { id: "list", defaultSize: "23%", minSize: 200 },
  { id: "request", defaultSize: "35%", minSize: 260 },
  { id: "result", defaultSize: "42%", minSize: 260 },
];

function subscribe(onChange: () => void): () => void {
  const media = matchMedia(WIDE);
  media.addEventListener("change", onChange);
  return () => media.removeEventListener("change", onChange);
}

function Resizable({ panes }: { panes: ReactNode[] }): ReactNode {
  const { defaultLayout, onLayoutChanged } = useDefaultLayout({ id: "fleet-playground", storage: localStorage });
  return (
    <Group className={FRAME} defaultLayout={defaultLayout} onLayoutChanged={onLayoutChanged}>
      {SIZES.map((size, at) => (
        <Fragment key={size.id}>
          {at > 0 && (
            <Separator
              aria-label={`Resize the ${SIZES[at - 1]!.id}`}
              className="w-px bg-line -outline-offset-1 hover:bg-accent"
            />
          )}
          <Panel {...size} className="grid grid-cols-1 grid-rows-1">
            {panes[at]}
          </Panel>
        </Fragment>
      ))}
    </Group>
  );
}

/** The list, the request and the result: side by side with borders to drag, or stacked on a narrow screen. */
export function Panes({ panes }: { panes: [ReactNode, ReactNode, ReactNode] }): ReactNode {
  const isWide = useSyncExternalStore(
    subscribe,
    () => matchMedia(WIDE).matches,
    () => undefined,
  );
  if (isWide === undefined) return <div className={FRAME} />;
  return isWide ? (
    <Resizable panes={panes} />
  ) : (
    <div className={`${FRAME} grid grid-cols-1 divide-y`}>
      {panes.map((pane, at) => (
        <Fragment key={at}>{pane}</Fragment>
      ))}
    </div>
  );
}
