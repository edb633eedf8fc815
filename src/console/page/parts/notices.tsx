import type { ComponentChildren } from "preact";
import type { Explanation } from "../../../core/errors.ts";

export function Problem({ error }: { error?: Explanation }) {
  if (!error) return null;
  return (
    <p class="problem" role="alert">
      <strong>{error.message}</strong> <Advice text={error.next} />
    </p>
  );
}

/** Purser's own sentences, which put commands between backticks. */
export function Advice({ text }: { text: string }) {
  return <>{text.split("`").map((piece, index) => (index % 2 ? <code key={piece}>{piece}</code> : piece))}</>;
}

export function Empty({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <div class="empty">
      <strong>{title}</strong>
      <p>{children}</p>
    </div>
  );
}

/** For a screen that cannot be drawn while a setting is broken. The shell says which. */
export function NeedsSettings() {
  return (
    <div class="card">
      <Empty title="This needs settings that can be read">
        The freeze, the approvals, the ledger and the rules still work.
      </Empty>
    </div>
  );
}
