import { memo, type ReactNode } from "react";
import Markdown, { type Components } from "react-markdown";
import remarkGfm from "remark-gfm";

const LOOK = `grid grid-cols-1 gap-2 leading-relaxed wrap-anywhere [&_:is(h1,h2,h3,h4)]:font-semibold
  [&_:is(ol,ul)]:pl-5 [&_ol]:list-decimal [&_ul]:list-disc [&_blockquote]:border-l-2 [&_blockquote]:pl-3
  [&_code]:text-xs [&_pre]:rounded-md [&_pre]:bg-sunken [&_pre]:p-3 [&_pre]:whitespace-pre-wrap
  [&_:is(td,th)]:border [&_:is(td,th)]:px-2 [&_:is(td,th)]:py-1 [&_th]:text-left [&_th]:font-medium`;

const COMPONENTS: Components = {
  // A tool's result can steer the model, and an image's URL could carry data away without a click.
  img: ({ alt }) => <>[Image: {alt}]</>,
  a({ href = "", children }) {
    const url = URL.parse(href);
    if (!url || !/^https?:$/.test(url.protocol)) return <>{children}</>;
    return (
      <a href={href} target="_blank" rel="noreferrer" className="text-accent underline">
        {children}
        {children !== href && ` (${url.host})`}
      </a>
    );
  },
};

/** A model's or a server's Markdown. HTML in it is shown as text. */
export const MarkdownText = memo(function MarkdownText({ text }: { text: string }): ReactNode {
  return (
    <div className={LOOK}>
      <Markdown remarkPlugins={[remarkGfm]} components={COMPONENTS}>
        {text}
      </Markdown>
    </div>
  );
});
