import { useEffect, useState } from "preact/hooks";
import type { Explanation } from "../../core/errors.ts";
import { signIn, waysIn } from "./api.ts";
import { Problem } from "./parts/notices.tsx";

export function SignIn({ refused }: { refused?: Explanation }) {
  const [hasPassword, setHasPassword] = useState(false);
  const [error, setError] = useState(refused);
  useEffect(() => {
    document.title = "Sign in · Purser";
    void waysIn().then((ways) => (ways.ok ? setHasPassword(ways.value.hasPassword) : setError(ways.error)));
  }, []);

  async function submit(form: HTMLFormElement): Promise<void> {
    const result = await signIn({ password: String(new FormData(form).get("password")) });
    if (!result.ok) setError(result.error);
  }

  return (
    <main class="door">
      <div class="card stack">
        <img src="/icon.svg" alt="" width="40" height="40" />
        <h1>Sign in to Purser</h1>
        <Problem error={error} />
        {hasPassword && (
          <form
            class="stack"
            onSubmit={(event) => {
              event.preventDefault();
              void submit(event.currentTarget);
            }}
          >
            <label class="field">
              Password
              <input name="password" type="password" autocomplete="current-password" required />
            </label>
            <button type="submit" class="primary">
              Sign in
            </button>
          </form>
        )}
        <p class="muted">
          {hasPassword ? "Or run" : "Run"} this where Purser is installed, and open the link that it prints.
        </p>
        <code class="command">purser console --link{location.port && ` --port ${location.port}`}</code>
      </div>
    </main>
  );
}
