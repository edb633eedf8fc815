import { accept } from "../core/errors.ts";
import { within } from "../core/waiting.ts";
import { authorize, type Swipe, takeBack } from "../spending/issued-cards/authorize.ts";
import type { Issuing } from "./issuing.ts";

/** Yes only once the hold is on disk, and no at `deadline`, on `performance.now()`, whatever the database is doing. */
export async function answerSwipe(issuing: Issuing, swipe: Swipe, deadline: number): Promise<boolean> {
  const { store, realm, clock, chores, currentSettings } = issuing;
  let gaveUp = false;
  // A busy process runs its timers late, so the time is read as well.
  const isLate = (): boolean => gaveUp || performance.now() > deadline;

  const deciding = chores.attempt(
    "answering a card's authorization",
    store.write((tx) => {
      const settings = currentSettings();
      const budget = settings.ok ? accept(settings.value.cards) : settings;
      return authorize(tx, swipe, { realm, budget, now: clock(), isLate });
    }),
  );
  const approved = await within(Math.max(0, deadline - performance.now()), deciding);
  if (approved !== undefined) return approved;

  gaveUp = true;
  void chores.attempt(
    "taking back a hold that came too late",
    deciding.then((held) => (held ? store.write((tx) => takeBack(tx, swipe, clock())) : undefined)),
  );
  return false;
}
