import { useEffect, useState } from "preact/hooks";
import type { Explanation } from "../../core/errors.ts";
import { hasKey, signIn } from "./api.ts";
import { useEvent } from "./live.ts";
import { Shell } from "./shell.tsx";
import { SignIn } from "./sign-in.tsx";

const LINK = /^#sign-in=(.*)$/;

export function App() {
  const [signedIn, setSignedIn] = useState(hasKey);
  const [hash, setHash] = useState(location.hash);
  const [refused, setRefused] = useState<Explanation>();
  useEvent("login", () => setSignedIn(hasKey()));
  useEvent("storage", () => setSignedIn(hasKey()));
  useEvent("hashchange", () => setHash(location.hash));

  const link = hash.match(LINK)?.[1];
  useEffect(() => {
    if (link === undefined) return;
    history.replaceState(null, "", "/");
    void signIn({ link }).then((result) => {
      setRefused(result.ok ? undefined : result.error);
      setHash("");
    });
  }, [link]);

  if (link !== undefined) return null;
  return signedIn ? <Shell hash={hash} /> : <SignIn refused={refused} />;
}
