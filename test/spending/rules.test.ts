import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseConfigFile } from "../../src/config/config-file.ts";
import { matchesAny, parseServicePattern } from "../../src/config/service-pattern.ts";
import { DAY, MINUTE } from "../../src/core/clock.ts";
import { endpointOf } from "../../src/core/endpoint.ts";
import { findNetwork } from "../../src/core/networks.ts";
import { setFrozen } from "../../src/spending/rules/freeze.ts";
import { agentHere, agentProcess, command } from "../support/agents.ts";
import { randomAddress, signer } from "../support/homes.ts";
import { answer, atFirst, base64, offer, seller, server } from "../support/sellers.ts";
import { configure, expectWholeLedger } from "../support/terminals.ts";

const ruled = (config, options, extra) => agentHere(configure(signer(extra), config), options);
const outcome = ({ error, rule }) => (error ? `${error.code} ${rule}` : "paid");
const redirectTo = (location) => server((_request, response) => answer(response, "", { status: 307, location }));
const byName = (url) => url.replace("127.0.0.1", "localhost");
const offering = (...accepts) =>
  seller({
    challenge: (response) =>
      answer(response, {}, { status: 402, "payment-required": base64({ x402Version: 2, accepts }) }),
  });

describe("limits", () => {
  test.each(["perMonth", "perServiceDay", "perEndpointDay", "callsPerMinute"])(
    "%s is exact under parallel calls, and its refusal is kept",
    async (name) => {
      const [agent, shop] = [
        await ruled({ limits: { [name]: name === "callsPerMinute" ? 3 : "0.03" } }),
        await seller(),
      ];
      const results = await Promise.all([1, 2, 3, 4, 5, 6].map((n) => agent.buy(`${shop.url}?n=${n}`)));
      expect(results.map(outcome).sort()).toEqual([
        ...Array(3).fill(`over_limit limits.${name}`),
        "paid",
        "paid",
        "paid",
      ]);
      const { error, payment } = results.find((result) => result.error);
      expect([shop.signatures(), error.message]).toEqual([3, expect.stringContaining(name)]);
      expect((await agent.call("get_payment", { id: payment.id })).payment).toMatchObject({
        status: "declined",
        reason: `over_limit: limits.${name}`,
      });
      await expectWholeLedger(agent);
    },
  );

  test("a month runs over its days and ends with the UTC month; a minute slides", async () => {
    let now = Date.UTC(2031, 0, 1, 12);
    const [agent, shop] = [
      await ruled({ limits: { perMonth: "0.02", callsPerMinute: 1 } }, { clock: () => now }),
      await seller(),
    ];
    const later = async (ms) => {
      now += ms;
      return outcome(await agent.buy(shop));
    };
    expect([
      await later(0),
      await later(MINUTE - 1),
      await later(1001),
      await later(30 * DAY),
      await later(DAY),
    ]).toEqual(["paid", "over_limit limits.callsPerMinute", "paid", "over_limit limits.perMonth", "paid"]);
  });

  test("no spelling and no redirect gives an endpoint a second budget, and a rule counts what came before it", async () => {
    const environment = signer();
    const [agent, shop] = [await agentHere(environment), await seller()];
    await agent.buy(shop);
    configure(environment, { limits: { perEndpointDay: "0.01" } });
    const spellings = ["/ITEM", "//item/", "/%69tem?x=1"].map((path) => shop.origin + path);
    for (const url of [...spellings, (await redirectTo(shop.url)).url])
      expect(outcome(await agent.buy(url))).toBe("over_limit limits.perEndpointDay");
    expect(outcome(await agent.buy(`${shop.origin}/other`))).toBe("paid");
  });

  test("an endpoint's name is short and has no query, whatever its URL", () => {
    fc.assert(
      fc.property(fc.webUrl({ size: "large" }), (url) => {
        expect(endpointOf(new URL(`${url}?a=1`))).toBe(endpointOf(new URL(url)));
        expect(endpointOf(new URL(url)).length).toBeLessThanOrEqual(300);
      }),
    );
  });
});

describe("services", () => {
  test.each([
    [
      "*.example.com",
      ["api.example.com", "A.b.EXAMPLE.com."],
      ["example.com", "badexample.com", "api.example.com.evil.io"],
    ],
    ["API.Example.com.", ["api.example.com:8443"], ["x.api.example.com"]],
    ["api.*.com", ["api.shop.com"], ["api.shop.evil.com"]],
    ["https://bücher.example:8443/", ["xn--bcher-kva.example:8443"], ["bücher.example"]],
    ["*", ["anything.example"], []],
  ])("%s", (typed, matching, others) => {
    const matches = (host) => matchesAny([parseServicePattern(typed)], new URL(`https://${host}/`));
    expect([...matching, ...others].filter(matches)).toEqual(matching);
  });

  test("a block wins, and holds on either side of a redirect", async () => {
    const [agent, shop] = [
      await ruled({ services: { allow: ["127.0.0.1", "localhost"], block: ["LOCALHOST"] } }),
      await seller(),
    ];
    for (const url of [
      byName(shop.url),
      (await redirectTo(byName(shop.url))).url,
      byName((await redirectTo(shop.url)).url),
    ])
      expect(outcome(await agent.buy(url))).toBe("blocked services.block");
    expect((await agent.call("inspect_endpoint", { url: byName(shop.url) })).whyNot.code).toBe("blocked");
    expect([shop.signatures(), outcome(await agent.buy(shop))]).toEqual([0, "paid"]);
  });

  test("a list of what is allowed shuts out the rest, deferred calls and vouchers too", async () => {
    const [agent, shop] = [await ruled({ services: { allow: "*.example.com" } }), await seller()];
    expect(outcome(await agent.buy(shop))).toBe("blocked services.allow");
    for (const how of [{ url: shop.url }, { payTo: shop.payTo }])
      expect(outcome(await agent.call("pay_offline", { ...how, amount: "0.01" }))).toBe("blocked services.allow");
  });
});

describe("payees and networks", () => {
  const [good, bad] = [randomAddress(), randomAddress()];

  test.each([
    [{ payees: { block: [bad.toUpperCase()] } }, "payees.block"],
    [{ payees: { allow: [good.toLowerCase()] } }, "payees.allow"],
    [{ networks: ["Base Sepolia"] }, "networks"],
  ])("%j passes over a cheaper offer, and refuses it alone, as a voucher too", async (config, rule) => {
    const agent = await ruled(config);
    const cheap = offer(
      { payTo: bad, amount: "1" },
      findNetwork(rule === "networks" ? "polygon-amoy" : "base-sepolia"),
    );
    expect((await agent.buy(await offering(cheap, offer({ payTo: good })))).payment.payTo).toBe(good);
    expect(outcome(await agent.buy(await offering(cheap)))).toBe(`blocked ${rule}`);
    expect(outcome(await agent.call("pay_offline", { payTo: bad, amount: "0.01", network: cheap.network }))).toBe(
      `blocked ${rule}`,
    );
  });

  test("a trust score is asked for once, and one that is low or cannot be had refuses", async () => {
    const lost = randomAddress();
    const scores = await server(({ path }, response) =>
      path.endsWith(lost)
        ? answer(response, { score: 99 }, { status: 503 })
        : answer(response, { trusted: true, score: path.endsWith(good) ? 40 : 39 }),
    );
    const agent = await ruled({ payees: { minTrustScore: 40 } }, {}, { PURSER_TRUST_URL: scores.url });
    const buyFrom = async (payTo) => outcome(await agent.buy(await seller({ terms: { payTo } })));
    expect([await buyFrom(good), await buyFrom(good), await buyFrom(bad), await buyFrom(lost)]).toEqual([
      "paid",
      "paid",
      "blocked payees.minTrustScore",
      "blocked payees.minTrustScore",
    ]);
    expect(scores.requests.map(({ path }) => path)).toEqual(
      [good, bad, lost].map((payee) => `/api/v1/trust/check/${payee}`),
    );
  });

  test("a rule that is set after a call was deferred stops it", async () => {
    const environment = signer();
    const [agent, shop] = [await agentHere(environment), await seller()];
    await agent.call("pay_offline", { url: shop.url, amount: "0.01" });
    configure(environment, { payees: { block: [shop.payTo] } });
    expect(await agent.call("sync_queue")).toMatchObject({ failed: 1, errors: [{ code: "blocked" }] });
    expect([shop.signatures(), (await agent.summary()).spentToday]).toEqual([0, "0.00"]);
  });
});

test.each([
  [{ services: { allow: ["*example.com"] } }, /services.allow .* not a host/],
  [{ services: { block: ["example.com/path"] } }, /services.block .* not a host/],
  [{ services: { allow: [""] } }, /services.allow/],
  [{ services: { deny: [] } }, /unknown key "deny"/],
  [{ services: ["example.com"] }, /must be an object/],
  [{ payees: { block: ["0x123"] } }, /payees.block .* not an address/],
  [{ payees: { minTrustScore: 101 } }, /above 100/],
  [{ networks: ["bse"] }, /networks .* not a network/],
  [{ limits: { callsPerMinute: 1.5 } }, /not a whole number/],
])("%j is refused, not read as something looser", (config, message) => {
  expect(parseConfigFile(Buffer.from(JSON.stringify(config)), "c").error.message).toMatch(message);
});

describe("the freeze", () => {
  test("bites on the next payment of every kind in a running process, queued ones too, until it is lifted", async () => {
    const environment = signer();
    const [agent, shop] = [await agentProcess(environment), await seller()];
    const bought = await agent.buy(shop, { idempotencyKey: "before" });
    const later = await seller({
      challenge: (response, _request, demand) => (later.open ? demand() : response.destroy()),
    });
    await agent.call("pay_offline", { url: later.url, amount: "0.01" });

    expect((await command(["freeze", "--json"], { ...environment, MAX_PER_DAY: "nonsense" })).json).toEqual({
      everything: true,
      agents: [],
    });
    later.open = true;
    const tries = [
      agent.buy(shop),
      ...[{ payTo: randomAddress() }, { url: shop.url }, { cardToken: "tok_1" }].map((how) =>
        agent.call("pay_offline", { amount: "0.01", ...how }),
      ),
    ];
    expect((await Promise.all(tries)).map(({ error }) => error?.code)).toEqual(Array(4).fill("frozen"));
    expect(await agent.call("sync_queue")).toMatchObject({ remaining: 1, errors: [{ code: "frozen" }] });
    expect((await agent.buy(shop, { idempotencyKey: "before" })).payment.id).toBe(bought.payment.id);
    expect([shop.signatures(), later.signatures(), (await agent.summary()).frozen]).toEqual([1, 0, true]);

    expect((await command(["freeze", "nobody"], environment)).stderr).toContain('no agent "nobody"');
    await command(["unfreeze"], environment);
    expect([(await agent.call("sync_queue")).remaining, later.signatures(), outcome(await agent.buy(shop))]).toEqual([
      0,
      1,
      "paid",
    ]);
  });

  test("keeps a voucher from being handed out again", async () => {
    const agent = await agentHere(signer());
    const args = { payTo: randomAddress(), amount: "0.01", transactionId: "t" };
    const { voucher } = await agent.call("pay_offline", args);
    await agent.purser.store.write((tx) => setFrozen(tx, true, undefined, 0));
    const again = await agent.call("pay_offline", args);
    expect([again.error.code, JSON.stringify(again).includes(voucher)]).toEqual(["frozen", false]);
  });

  test("keeps an unspent signature from being sent again", async () => {
    const [agent, shop] = [
      await agentHere(signer()),
      await seller({ paid: atFirst(({ response }) => response.destroy()) }),
    ];
    const { payment } = await agent.buy(shop);
    const freeze = (frozen) => agent.purser.store.write((tx) => setFrozen(tx, frozen, "default", 0));
    await freeze(true);
    expect(await agent.buy(shop)).toMatchObject({ error: { code: "frozen" }, payment: { id: payment.id } });
    expect(shop.payments).toHaveLength(1);
    await freeze(false);
    expect([(await agent.buy(shop)).payment.id, shop.signatures()]).toEqual([payment.id, 1]);
  });
});
