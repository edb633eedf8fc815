import * as z from "zod";
import { parseJson } from "../core/json.ts";
import { reference } from "./arguments.ts";

const MAX_CATEGORIES = 300;
const MAX_CATEGORY_LENGTH = 100;

/** Read later, in the card's own currency. */
const figure = z.union([z.string(), z.number()]).optional();

export const cardId = reference.describe("From create_card or list_cards");

export const cardLimitArguments = {
  amount: figure.describe("For a single-use card: the most that it can be charged, in major units"),
  dailyLimit: figure.describe("For a standing card: the most in a UTC day"),
  maxPerCharge: figure,
  allowedCategories: z
    .preprocess(
      (value) => (typeof value === "string" ? (parseJson(value) ?? value.split(",")) : value),
      z.array(z.string().max(MAX_CATEGORY_LENGTH)).max(MAX_CATEGORIES),
    )
    .optional()
    .describe("Stripe's merchant categories, such as computer_software_stores. An empty list is any"),
};
