import { useState } from "preact/hooks";
import type { Input } from "../api.ts";
import { useLive } from "../live.ts";
import { Empty, Problem } from "../parts/notices.tsx";
import { PaymentRow, STATUS_WORDS } from "../parts/payment-row.tsx";
import type { ViewProps } from "../views.ts";

export function Ledger({ state }: ViewProps) {
  const [filter, setFilter] = useState<Input<"ledger">>({});
  /** Where each page after the first begins. */
  const [pages, setPages] = useState<string[]>([]);
  const { data, error } = useLive("ledger", { ...filter, before: pages.at(-1) }, { revision: state.revision });
  const filtered = Object.values(filter).some(Boolean);
  const next = data?.next === pages.at(-1) ? undefined : data?.next;

  function search(by: Input<"ledger">): void {
    setFilter(by);
    setPages([]);
  }

  return (
    <>
      <form
        class="filters"
        aria-label="Filters"
        onChange={(event) => event.currentTarget.requestSubmit()}
        onReset={() => search({})}
        onSubmit={(event) => {
          event.preventDefault();
          const typed: [string, string][] = [];
          new FormData(event.currentTarget).forEach((value, name) => {
            typed.push([name, String(value).trim()]);
          });
          search(Object.fromEntries(typed));
        }}
      >
        <label class="field">
          Service <input name="service" placeholder="*.example.com" autocapitalize="off" />
        </label>
        <label class="field">
          Agent <input name="agent" placeholder="any" autocapitalize="off" />
        </label>
        <label class="field">
          From <input name="from" type="date" />
        </label>
        <label class="field">
          To <input name="to" type="date" />
        </label>
        <label class="field">
          Status
          <select name="status">
            <option value="">Any</option>
            {Object.entries(STATUS_WORDS).map(([status, { name }]) => (
              <option key={status} value={status}>
                {name}
              </option>
            ))}
          </select>
        </label>
        <div class="buttons">
          <button type="submit">Filter</button>
          <button type="reset">Clear</button>
        </div>
      </form>
      <Problem error={error} />
      {data?.payments.length === 0 && (
        <div class="card">
          {filtered ? (
            <Empty title="No payment matches">Widen or clear the filters. Days are UTC days.</Empty>
          ) : (
            <Empty title="No payments yet">Every payment is listed here with its story, and so is every refusal.</Empty>
          )}
        </div>
      )}
      {data && data.payments.length > 0 && (
        <ul class="card rows flush" aria-label="Payments">
          {data.payments.map((payment) => (
            <PaymentRow key={payment.id} payment={payment} />
          ))}
        </ul>
      )}
      {(next || pages.length > 0) && (
        <div class="heading">
          <button type="button" aria-disabled={pages.length === 0} onClick={() => setPages(pages.slice(0, -1))}>
            Newer
          </button>
          <span class="muted" role="status">
            Page {pages.length + 1}
          </span>
          <button type="button" aria-disabled={!next} onClick={() => next && setPages([...pages, next])}>
            Older
          </button>
        </div>
      )}
    </>
  );
}
