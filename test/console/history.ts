import { DAY, MINUTE } from "../../src/core/clock.ts";
import { usdc } from "../../src/core/money.ts";
import { enterPayment } from "../../src/spending/ledger.ts";
import { setOwnLimits } from "../../src/spending/rules/agent-limits.ts";

const HOSTS = ["api.weather.example", "search.example.com", "llm.example.net", "maps.example.org", "news.example.com"];
const AGENTS = ["default", "researcher", "researcher", "support-bot"];

/** Made-up payments on each of the last days, oldest first. */
export function writeHistory({ store }, now, days = 30) {
  return store.write(async (tx) => {
    await setOwnLimits(tx, "researcher", { perDay: usdc(5_000_000n) }, { now });
    await setOwnLimits(tx, "support-bot", { perDay: usdc(2_000_000n), perCall: usdc(500_000n) }, { now });
    for (let [back, n] = [days - 1, 0]; back >= 0; back--) {
      for (let left = 3 + ((back * back + 4) % 7); left > 0; left--, n++) {
        const draft = {
          agent: AGENTS[n % AGENTS.length],
          session: "ses_history",
          realm: "test",
          kind: "call",
          direction: "out",
          amount: usdc(BigInt(120_000 + ((n * 37) % 11) * 90_000)),
          network: "eip155:84532",
          payTo: `0x${"5e".repeat(20)}`,
          url: `https://${HOSTS[((n * n) % 13) % HOSTS.length]}/v1/answer`,
          createdAt: now - back * DAY - (back && left * MINUTE),
        };
        const confirmed = { status: "confirmed", transaction: `0x${n.toString(16).padStart(64, "a")}` };
        await enterPayment(tx, draft, { status: "pending" }, { status: "unknown" }, confirmed);
      }
    }
  });
}
