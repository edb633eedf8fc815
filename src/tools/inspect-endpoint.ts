import * as z from "zod";
import { inspect, inspectionView } from "../purchase/inspect.ts";
import { requestArguments } from "./arguments.ts";
import { defineTool } from "./define-tool.ts";

export const inspectEndpoint = defineTool({
  name: "inspect_endpoint",
  title: "Check an API's price",
  description:
    "See what an API costs, what input it wants, and whether use_paid_endpoint would pay it now. Never pays. " +
    "It sends the request without payment, so an API that is free will carry it out.",
  input: z.object(requestArguments),
  output: inspectionView,
  annotations: { readOnlyHint: true, openWorldHint: true },
  run: inspect,
});
