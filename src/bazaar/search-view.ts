import * as z from "zod";

export const DEFAULT_LIMIT = 10;
export const MAX_LIMIT = 50;

const fieldView = z.object({
  name: z.string(),
  in: z.enum(["path", "query", "body"]),
  required: z.boolean(),
  type: z.string().optional(),
  description: z.string().optional(),
  example: z.unknown().optional(),
});

const inputView = z.object({
  bodyType: z.string().optional(),
  fields: z.array(fieldView),
  moreFields: z.number().optional(),
});

const listingView = z.object({
  url: z.string(),
  method: z.string(),
  name: z.string().optional(),
  description: z.string(),
  category: z.string().optional(),
  price: z.string().nullable(),
  networks: z.array(z.string()),
  payable: z.boolean(),
  overLimit: z.boolean().optional(),
  input: inputView.optional(),
});

export const searchView = z.object({
  results: z.array(listingView),
  nextCursor: z.string().optional(),
  indexed: z.number(),
  indexedAt: z.string().nullable(),
  partial: z.boolean(),
  note: z.string(),
});

export type FieldView = z.infer<typeof fieldView>;
export type InputView = z.infer<typeof inputView>;
export type ListingView = z.infer<typeof listingView>;
export type SearchPage = z.infer<typeof searchView>;
