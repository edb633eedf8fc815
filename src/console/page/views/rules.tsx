import { useState } from "preact/hooks";
import type { ConfigDraft } from "../../edit-config.ts";
import { POLL_MS, useChange, useLive } from "../live.ts";
import { Problem } from "../parts/notices.tsx";
import { RuleForm } from "../parts/rule-form.tsx";
import type { ViewProps } from "../views.ts";

/** What was typed, and the file that it was typed over. Until there is one, the screen follows the file. */
type Edit = { base: ConfigDraft; text?: string; fields?: Record<string, string> };

export function Rules({ state }: ViewProps) {
  const { data, error } = useLive("rules", {}, { everyMs: POLL_MS });
  const saving = useChange("saveRules");
  const [edit, setEdit] = useState<Edit>();
  const [wantsText, setWantsText] = useState(false);
  const [saved, setSaved] = useState<{ draft: ConfigDraft; from: unknown }>();
  if (!data) return <Problem error={error} />;

  // Until the next reading, what was just saved is newer than what was read.
  const current = saved?.from === data ? saved.draft : data;
  const base = edit?.base ?? current;
  const asText = edit ? edit.text !== undefined : wantsText || base.problem !== undefined;
  const stale = base.version !== current.version;

  async function save(): Promise<void> {
    if (!edit) return;
    const { version } = edit.base;
    const draft = await saving.run(
      edit.text === undefined ? { version, fields: edit.fields ?? {} } : { version, text: edit.text },
    );
    if (!draft) return;
    setSaved({ draft, from: data });
    setEdit(undefined);
  }

  function discard(): void {
    setEdit(undefined);
    saving.forget();
  }

  function standing(): string {
    if (stale) return "The file has changed since you began. Discard to see it.";
    if (edit) return "Not saved yet.";
    return saved?.draft.version === current.version ? "Saved. It binds the next payment." : "";
  }

  return (
    <form
      class="stack"
      onSubmit={(event) => {
        event.preventDefault();
        void save();
      }}
    >
      <div class="heading">
        <p class="muted">
          Kept in <code>{data.path}</code>. A MAX_PER_ variable in a server's own environment overrides the file there.
          {state.today?.raised && (
            <>
              {" "}
              <a href="#/agents">A raise that you approved</a> is in force too.
            </>
          )}
        </p>
        <button type="button" disabled={Boolean(edit || base.problem)} onClick={() => setWantsText(!wantsText)}>
          {asText ? "Edit as a form" : "Edit as text"}
        </button>
      </div>
      {asText ? (
        <div class="card field">
          <label for="config">config.json</label>
          <textarea
            id="config"
            rows={18}
            spellcheck={false}
            value={edit?.text ?? base.text}
            onInput={(event) => setEdit({ base, text: event.currentTarget.value })}
          />
          {data.overrides.map(({ field, variable }) => (
            <small key={field} class="overridden">
              {variable} overrides {field}.
            </small>
          ))}
        </div>
      ) : (
        <RuleForm
          rules={data}
          values={{ ...base.fields, ...edit?.fields }}
          refusal={saving.error?.message}
          onType={(field, typed) => setEdit({ base, fields: { ...edit?.fields, [field]: typed } })}
        />
      )}
      <div class="save">
        <Problem error={saving.error ?? error} />
        <div class="buttons">
          <button type="submit" class="primary" aria-disabled={!edit}>
            Save rules
          </button>
          <button type="button" aria-disabled={!edit} onClick={discard}>
            Discard
          </button>
          <span role="status" class="muted">
            {standing()}
          </span>
        </div>
      </div>
    </form>
  );
}
