import * as z from "zod";
import { refuse } from "../core/errors.ts";
import { inspect, inspectionView } from "../purchase/inspect.ts";
import { requestArguments } from "./arguments.ts";
import { defineTool } from "./define-tool.ts";

/** Hosts run a read-only tool without asking. POST is allowed, since most sellers name a price for nothing else. */
const CHANGES_THINGS = /^\s*(?:PUT|PATCH|DELETE)\s*$/i;

const NOT_A_LOOK = refuse("invalid_input", {
  message: "inspect_endpoint sends no PUT, PATCH or DELETE, since an API that is free would carry it out.",
  next: 'Nothing was sent. use_paid_endpoint with maxPrice "0" sends it, names any price, and pays nothing.',
});

export const inspectEndpoint = defineTool({
  name: "inspect_endpoint",
  title: "Check an API's price",
  description:
    "See what an API costs, what input it wants, and whether use_paid_endpoint would pay it now. Never pays. " +
    "It sends the request without payment, so an API that is free will carry it out.",
  input: z.object(requestArguments),
  output: inspectionView,
  annotations: { readOnlyHint: true, openWorldHint: true },
  run: async (context, input, caller) =>
    CHANGES_THINGS.test(input.method ?? "") ? NOT_A_LOOK : inspect(context, input, caller),
});
