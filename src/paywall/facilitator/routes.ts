import type { FacilitatorClient } from "@x402/core/server";
import type { PaymentPayload, PaymentRequirements } from "@x402/core/types";
import { Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import * as z from "zod";
import { parseJson } from "../../core/json.ts";
import { VERSION } from "../../core/version.ts";
import { hasToken } from "../../net/bearer.ts";

const MAX_BODY_BYTES = 256 * 1024;
const MAX_AT_ONCE = 512;

const request = z.object({
  paymentPayload: z.looseObject({ payload: z.looseObject({}) }),
  paymentRequirements: z.looseObject({ network: z.string(), asset: z.string() }),
});

/** `/verify`, `/settle` and `/supported`. Only the sandbox has no `key`. */
export function facilitatorRoutes(facilitator: FacilitatorClient, key: string | undefined): Hono {
  let running = 0;
  const app = new Hono();
  app.get("/health", (c) => c.json({ status: "ok", version: VERSION }));
  app.use(async (c, next) => {
    if (key !== undefined && !hasToken(asBearer(c.req.header("authorization")), key)) {
      return c.json({ error: "Send PURSER_FACILITATOR_KEY as `Authorization: Bearer <key>`." }, 401, {
        "www-authenticate": "Bearer",
      });
    }
    if (running >= MAX_AT_ONCE)
      return c.json({ error: `It takes ${MAX_AT_ONCE} requests at once.` }, 429, { "retry-after": "1" });
    running += 1;
    return next().finally(() => {
      running -= 1;
    });
  });
  app.use(
    bodyLimit({
      maxSize: MAX_BODY_BYTES,
      onError: (c) => c.json({ error: `The body is over ${MAX_BODY_BYTES} bytes.` }, 413),
    }),
  );

  app.get("/supported", async (c) => c.json(await facilitator.getSupported()));
  for (const step of ["verify", "settle"] as const) {
    app.post(`/${step}`, async (c) => {
      const { data } = request.safeParse(parseJson(await c.req.text()));
      if (!data) return c.json({ error: "The body is not JSON with a paymentPayload and paymentRequirements." }, 400);
      return c.json(
        await facilitator[step](data.paymentPayload as PaymentPayload, data.paymentRequirements as PaymentRequirements),
      );
    });
  }
  // The official classes throw on a payload that they cannot read, and their message may quote it.
  app.onError((_error, c) => c.json({ error: "The payment could not be read, or the chain could not be asked." }, 400));
  return app;
}

/** A client that takes nothing but a URL can give the key as its password. */
function asBearer(authorization: string | undefined): string | undefined {
  const basic = authorization?.match(/^Basic +(.+)$/i)?.[1];
  return basic
    ? `Bearer ${Buffer.from(basic, "base64")
        .toString()
        .replace(/^[^:]*:/, "")}`
    : authorization;
}
