"use client";

import { Route, Sparkles } from "lucide-react";
import type { ReactNode } from "react";
import { useItems, useRoutes } from "@/components/data/queries";
import { useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { ButtonLink } from "@/components/ui/button";
import { Empty } from "@/components/ui/empty";
import { Select } from "@/components/ui/field";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page } from "@/components/ui/page";
import type { ModelChoice } from "@/lib/contracts/model-provider";
import { Chat } from "./chat";

export default function AssistantPage(): ReactNode {
  const [get, set] = useUrlState();
  const { isAdmin } = useViewer();
  const [routes, models] = [useRoutes(), useItems<ModelChoice>("/assistant/models", ["models"])];
  const route = routes.data?.find(({ slug }) => slug === get("route")) ?? routes.data?.[0];
  const model = models.data?.find(({ name }) => name === get("model")) ?? models.data?.[0];
  const link = (href: string, title: string): ReactNode =>
    isAdmin && (
      <ButtonLink variant="primary" href={href}>
        {title}
      </ButtonLink>
    );
  if (!route || !model) {
    const noModel = (
      <Empty icon={Sparkles} title="The assistant needs a model" action={link("/settings?tab=models", "Add a model")}>
        {isAdmin ? "Add" : "Ask an admin to add"} one under Settings, Models: a local one such as Ollama or vLLM, or a
        key for OpenAI, Anthropic, Gemini or Groq.
      </Empty>
    );
    const noRoute = (
      <Empty icon={Route} title="The assistant needs a route" action={link("/routes", "Go to routes")}>
        {isAdmin ? "A route gives it the tools to work with." : "Ask an admin to give you one."}
      </Empty>
    );
    return (
      <Page title="Assistant">
        <Card>
          <Loaded query={models} empty={noModel}>
            {() => <Loaded query={routes}>{() => noRoute}</Loaded>}
          </Loaded>
        </Card>
      </Page>
    );
  }
  const choosers = (
    <>
      <Select
        aria-label="Route"
        className="w-40 sm:w-48"
        value={route.slug}
        onChange={({ target }) => set({ route: target.value })}
      >
        {routes.data?.map(({ slug }) => (
          <option key={slug} value={slug}>
            /mcp/{slug}
          </option>
        ))}
      </Select>
      <Select
        aria-label="Model"
        className="w-36 sm:w-40"
        value={model.name}
        onChange={({ target }) => set({ model: target.value })}
      >
        {models.data?.map(({ name }) => (
          <option key={name}>{name}</option>
        ))}
      </Select>
    </>
  );
  return (
    <Page full title="Assistant" actions={choosers}>
      <Chat key={route.slug} route={route.slug} model={model} />
    </Page>
  );
}
