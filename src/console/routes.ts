import { agents, clearRaise } from "./routes/agents.ts";
import { cards, revealCard, setCard } from "./routes/cards.ts";
import { answer, freeze } from "./routes/controls.ts";
import { earnings } from "./routes/earnings.ts";
import { history } from "./routes/history.ts";
import { ledger, story } from "./routes/ledger.ts";
import { queue } from "./routes/queue.ts";
import { rules, saveRules } from "./routes/rules.ts";
import { state } from "./routes/state.ts";
import { wallet } from "./routes/wallet.ts";

/** The page takes the types of its calls from this table. */
export const ROUTES = {
  state,
  history,
  ledger,
  story,
  queue,
  earnings,
  wallet,
  agents,
  rules,
  answer,
  freeze,
  clearRaise,
  saveRules,
  cards,
  setCard,
  revealCard,
};
