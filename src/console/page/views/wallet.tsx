import { useState } from "preact/hooks";
import { encode } from "uqr";
import { SECOND } from "../../../core/clock.ts";
import type { Output } from "../api.ts";
import { useLive } from "../live.ts";
import { ExplorerLink, literal, Time } from "../parts/figures.tsx";
import { Advice, Empty, NeedsSettings, Problem } from "../parts/notices.tsx";
import type { ViewProps } from "../views.ts";

/** Each reading asks the chains, whose public RPCs limit their callers. */
const BALANCE_EVERY_MS = 20 * SECOND;

export function Wallet({ state }: ViewProps) {
  const { data, error } = useLive("wallet", {}, { everyMs: BALANCE_EVERY_MS });
  if (state.problem) return <NeedsSettings />;
  if (!data) return error ? <Problem error={error} /> : <p class="muted">Reading the balances…</p>;
  if (data.accounts.length === 0) {
    return (
      <div class="card">
        <Empty title="There is no wallet yet">
          <code>purser wallet create --network base</code> makes one. Its address and QR code then show here.
        </Empty>
      </div>
    );
  }
  return (
    <>
      {data.accounts.map((account) => (
        <Account key={account.network} {...account} />
      ))}
    </>
  );
}

function Account({
  title,
  address,
  balance,
  online,
  asOf,
  fund,
  note,
  explorer,
}: Output<"wallet">["accounts"][number]) {
  const [copied, setCopied] = useState(false);
  const copy = (): Promise<void> => navigator.clipboard.writeText(address).then(() => setCopied(true));
  return (
    <section class="card account">
      <div class="tile">
        <h2>{title}</h2>
        <p class="figure">
          {balance ?? "Not known"} <small>{balance && "USDC"}</small>
        </p>
        {note && (
          <p class="overridden">
            <Advice text={note} /> {!online && asOf && <Time at={asOf} />}
          </p>
        )}
        <p>{literal(address)}</p>
        <p class="muted">
          <Advice
            text={fund?.replaceAll(` ${address}`, " this address") ?? `Send only USDC on ${title} to this address.`}
          />
        </p>
        <div class="buttons">
          {isSecureContext && (
            <button type="button" onClick={copy} onBlur={() => setCopied(false)}>
              {copied ? "Copied" : "Copy address"}
            </button>
          )}
          {explorer && <ExplorerLink href={explorer} />}
        </div>
      </div>
      <QrCode text={address} label={`QR code of the address on ${title}`} />
    </section>
  );
}

/** Dark on light in either theme, and with its quiet zone, as scanners need. */
function QrCode({ text, label }: { text: string; label: string }) {
  const { size, data } = encode(text, { ecc: "M", border: 4 });
  const modules = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : "")));
  return (
    <svg class="qr" viewBox={`0 0 ${size} ${size}`} role="img" aria-label={label} shape-rendering="crispEdges">
      <rect width={size} height={size} fill="#fff" />
      <path d={modules.join("")} fill="#000" />
    </svg>
  );
}
