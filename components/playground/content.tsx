// Shows what a server returned. Text stays text, and nothing is fetched or run on its say-so.
import { useState, type ReactNode } from "react";
import { listOf, objectOf, parseJson, stringOf, type JsonObject } from "@/lib/protocol/json";
import { Badge } from "../ui/badge";
import { Button } from "../ui/button";
import { CodeBlock } from "../ui/copy";
import { JsonView, shorten } from "../ui/json-view";
import { Section } from "../ui/page";
import { isMarkdown, Prose } from "./prose";

export function asJson(text: string): unknown {
  try {
    return /^\s*[{[]/.test(text) ? parseJson(text) : undefined;
  } catch {
    return undefined;
  }
}

function Text({ text, mimeType }: { text: string; mimeType?: string }): ReactNode {
  const [json, [showsSource, setShowsSource]] = [asJson(text), useState(false)];
  if (json !== undefined) return <JsonView value={json} label="JSON" />;
  const source = (
    <CodeBlock text={text} label="text">
      {shorten(text)}
    </CodeBlock>
  );
  if (!isMarkdown(text, mimeType)) return source;
  return (
    <div className="grid grid-cols-1 gap-1">
      {showsSource ? (
        source
      ) : (
        <div role="group" aria-label="Markdown" className="rounded-md border px-3 py-2">
          <Prose isRendered text={text} />
        </div>
      )}
      <Button variant="quiet" small className="justify-self-end" onClick={() => setShowsSource(!showsSource)}>
        {showsSource ? "Show it rendered" : "Show the source"}
      </Button>
    </div>
  );
}

function Media({ data, mimeType = "" }: { data: string; mimeType?: string }): ReactNode {
  const source = `data:${mimeType};base64,${data}`;
  if (/^image\/[\w.+-]+$/.test(mimeType))
    return (
      <img
        src={source}
        alt="Image from the server"
        className="max-h-96 min-h-8 max-w-full justify-self-start rounded-md border"
      />
    );
  if (/^audio\/[\w.+-]+$/.test(mimeType))
    return <audio controls src={source} aria-label="Audio from the server" className="w-full" />;
  return (
    <a download="resource" href={`data:application/octet-stream;base64,${data}`} className="link">
      Download {Math.floor(data.replace(/=+$/, "").length * 0.75).toLocaleString("en")} bytes
    </a>
  );
}

export function WebLink({ url }: { url: string }): ReactNode {
  const look = "font-mono text-xs wrap-anywhere";
  return /^https?:\/\//i.test(url) ? (
    <a href={url} target="_blank" rel="noreferrer noopener" className={`link ${look}`}>
      {url}
    </a>
  ) : (
    <span className={look}>{url}</span>
  );
}

function Resource({ resource }: { resource: JsonObject }): ReactNode {
  const [uri, mimeType, text, blob] = [resource.uri, resource.mimeType, resource.text, resource.blob].map(stringOf);
  return (
    <div className="grid grid-cols-1 gap-1.5">
      <p className="font-mono text-xs wrap-anywhere text-muted">{[uri, mimeType].filter(Boolean).join(" · ")}</p>
      {blob === undefined ? <Text text={text ?? ""} mimeType={mimeType} /> : <Media data={blob} mimeType={mimeType} />}
    </div>
  );
}

function Block({ block }: { block: JsonObject }): ReactNode {
  switch (block.type) {
    case "text":
      return <Text text={stringOf(block.text) ?? ""} />;
    case "image":
    case "audio":
      return <Media data={stringOf(block.data) ?? ""} mimeType={stringOf(block.mimeType)} />;
    case "resource":
      return <Resource resource={objectOf(block.resource)} />;
    case "resource_link":
      return (
        <div className="grid rounded-md border px-3 py-2">
          <span className="font-medium wrap-anywhere">{stringOf(block.title ?? block.name)}</span>
          <WebLink url={stringOf(block.uri) ?? ""} />
        </div>
      );
    default:
      return <JsonView value={block} label="content" />;
  }
}

function Blocks({ content }: { content: unknown }): ReactNode {
  return [content ?? []].flat().map((block, at) => <Block key={at} block={objectOf(block)} />);
}

export function Messages({ messages }: { messages: unknown }): ReactNode {
  return listOf(messages)
    .map(objectOf)
    .map(({ role, content }, at) => (
      <div key={at} className="grid grid-cols-1 gap-1.5">
        <div>
          <Badge>{stringOf(role)}</Badge>
        </div>
        <Blocks content={content} />
      </div>
    ));
}

export function ResultContent({ result }: { result: JsonObject }): ReactNode {
  const { content, contents, messages, structuredContent } = result;
  if (![content, contents, messages].some((list) => listOf(list).length > 0))
    return <JsonView value={structuredContent ?? result} label="result" />;
  // Servers are told to repeat structured content as text; once is enough to read.
  const isRepeated = listOf(content).some(
    (block) => JSON.stringify(asJson(stringOf(objectOf(block).text) ?? "")) === JSON.stringify(structuredContent),
  );
  return (
    <>
      <Blocks content={content} />
      {listOf(contents).map((resource, at) => (
        <Resource key={at} resource={objectOf(resource)} />
      ))}
      <Messages messages={messages} />
      {structuredContent !== undefined && !isRepeated && (
        <Section title="Structured content">
          <JsonView value={structuredContent} label="structured content" />
        </Section>
      )}
    </>
  );
}
