// A till takes one card payment, with or without a network. From a built checkout:
//   PURSER_HOME=/tmp/till npx tsx examples/point-of-sale.ts order-1042 tok_from_the_reader 12.50
import { openPurser, verifyProof } from "purser-mcp";

const [order, cardToken, amount = ""] = process.argv.slice(2);
const purser = openPurser({ PURSER_TERMINAL_ID: "till-1" });

try {
  // The order's id makes it safe to run this again after a crash.
  const sale = await purser.payOffline({ transactionId: order, cardToken, amount, currency: "GBP" });
  if (sale.accepted) {
    console.log(`Accepted ${sale.payment.amount} ${sale.payment.currency}: ${sale.synced ? "sent" : "queued"}.`);
    console.log(`Proof ${sale.proof} is ${verifyProof(sale) ? "valid" : "NOT valid"}.`);
  } else {
    console.log(`Refused (${sale.error.code}): ${sale.error.message}`);
    if (sale.requireOnline) console.log("Take this payment online.");
    process.exitCode = 1;
  }
} finally {
  await purser.close();
}
