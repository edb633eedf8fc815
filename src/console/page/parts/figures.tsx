import type { ComponentChildren } from "preact";

const TIME = new Intl.DateTimeFormat("en", {
  month: "short",
  day: "numeric",
  hour: "2-digit",
  minute: "2-digit",
  hourCycle: "h23",
  timeZone: "UTC",
});
const DATE = new Intl.DateTimeFormat("en", { month: "short", day: "numeric", timeZone: "UTC" });

/** In UTC, as the limits' days are. */
export function Time({ at }: { at: string }) {
  return (
    <time dateTime={at} title={at}>
      {TIME.format(new Date(at))} UTC
    </time>
  );
}

export function shortDay(day: string): string {
  return DATE.format(new Date(day));
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Floats only ever size a drawing. Every amount that is read is the server's exact text. */
export function Bar({ part, whole, limit }: { part: string; whole: string; limit?: boolean }) {
  const share = Number(whole) > 0 ? Math.min(1, Number(part) / Number(whole)) : 1;
  const tone = !limit || share < 0.8 ? "" : share < 1 ? "warn" : "bad";
  return (
    <span class={`bar ${tone}`} aria-hidden="true">
      {Number(part) > 0 && <span style={{ width: `${share * 100}%` }} />}
    </span>
  );
}

export function Tile(props: { title: string; figure: ComponentChildren; unit?: string; children?: ComponentChildren }) {
  return (
    <section class="card tile">
      <h2>{props.title}</h2>
      <p class="figure">
        {props.figure} <small>{props.unit}</small>
      </p>
      {props.children}
    </section>
  );
}

/** Rows with no value are left out. */
export function Facts({ of }: { of: Record<string, ComponentChildren> }) {
  return (
    <dl class="facts">
      {Object.entries(of)
        .filter(([, value]) => value)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

export function literal(text: string | undefined) {
  return text && <bdi class="literal">{text}</bdi>;
}

export function ExplorerLink({ href }: { href: string }) {
  return (
    <a href={href} target="_blank" rel="noreferrer noopener">
      See it on {new URL(href).host} ↗
    </a>
  );
}

export function hostIn(url: string): string {
  return URL.canParse(url) ? new URL(url).host : url;
}
