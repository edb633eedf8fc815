import { useEffect, useRef } from "preact/hooks";
import { signOut } from "./api.ts";
import { POLL_MS, useChange, useLive } from "./live.ts";
import { Problem } from "./parts/notices.tsx";
import { useSteady } from "./parts/steady.ts";
import { applyTheme, savedTheme, THEMES } from "./theme.ts";
import { type State, VIEWS, waitingIn } from "./views.ts";

const addressOf = (title: string): string => `#/${title.toLowerCase()}`;

export function Shell({ hash }: { hash: string }) {
  const { data: state, error } = useLive("state", {}, { everyMs: POLL_MS });
  const freeze = useChange("freeze");
  const { title, Screen } = VIEWS.find((view) => addressOf(view.title) === hash) ?? VIEWS[0];
  const [waiting, frozen] = [state ? waitingIn(state) : 0, state?.freezes.everything ?? false];
  const heading = useRef<HTMLHeadingElement>(null);
  // A double click on Freeze must not land on Unfreeze.
  const steady = useSteady(() => frozen);
  const held = frozen && !steady;

  useEffect(() => {
    document.title = `${waiting ? `(${waiting}) ` : ""}${frozen ? "Frozen · " : ""}${title} · Purser`;
  }, [title, waiting, frozen]);
  useEffect(() => {
    scrollTo(0, 0);
    if (hash) heading.current?.focus({ preventScroll: true });
  }, [hash]);
  // The button is always in sight, and the reason that it failed must be too.
  useEffect(() => void (freeze.error && scrollTo(0, 0)), [freeze.error]);

  return (
    <div class="shell">
      <header class={frozen ? "top frozen" : "top"}>
        <span class="brand">
          <img src="/icon.svg" alt="" width="26" height="26" />
          <span>Purser</span>
        </span>
        <span class="standing" role="status">
          <Standing state={state} stale={error !== undefined} />
        </span>
        <button
          type="button"
          class={frozen ? "freeze" : "freeze danger"}
          aria-disabled={held}
          onClick={() => held || freeze.run({ frozen: !frozen })}
        >
          {frozen ? "Unfreeze" : "Freeze"}
        </button>
      </header>
      <nav aria-label="Screens">
        {VIEWS.map((view) => {
          const count = state && view.count?.(state);
          return (
            <a key={view.title} href={addressOf(view.title)} aria-current={view.title === title ? "page" : undefined}>
              {view.title} {count ? <span class="count">{count}</span> : null}
            </a>
          );
        })}
      </nav>
      <main class="stack">
        <h1 ref={heading} tabIndex={-1}>
          {title}
        </h1>
        <Problem error={freeze.error ?? error} />
        {state?.problem && (
          <p class="problem" role="alert">
            <strong>Nothing is paid until this is fixed.</strong> {state.problem}{" "}
            {title !== "Rules" && <a href="#/rules">Open the rules</a>}
          </p>
        )}
        {state && <Screen state={state} />}
      </main>
      <footer>
        <label>
          Theme{" "}
          <select onChange={(event) => applyTheme(event.currentTarget.value)}>
            {THEMES.map((theme) => (
              <option key={theme} selected={theme === savedTheme()}>
                {theme}
              </option>
            ))}
          </select>
        </label>
        <button type="button" onClick={signOut}>
          Sign out
        </button>
      </footer>
    </div>
  );
}

function Standing({ state, stale }: { state?: State; stale: boolean }) {
  if (stale) return <span class="tag bad">Not updating</span>;
  if (!state) return null;
  const { freezes, today } = state;
  if (freezes.everything) return <strong>Everything is frozen</strong>;
  if (!today) return <span class="tag bad">Not paying</span>;
  return (
    <>
      <span class="muted wide">{today.network}</span>
      <span class={today.realm === "main" ? "tag good" : "tag"}>{today.realm === "main" ? "Real" : "Test"} money</span>
    </>
  );
}
