import { expect, test } from "vitest";
import { settingsFrom } from "../../src/config/settings.ts";
import { emptyHome } from "../support/homes.ts";

const read = (extra) => settingsFrom(emptyHome(extra)).current();

test.each([
  ['["http://a.example", "https://b.example/x"]', ["http://a.example/", "https://b.example/x"]],
  [" http://a.example; http://a.example\n", ["http://a.example/"]],
  ["OFF", []],
])("PURSER_BAZAAR_URLS=%j", (typed, urls) => {
  expect(read({ PURSER_BAZAAR_URLS: typed }).value.directories.bazaars.map(String)).toEqual(urls);
});

test("a directory that is no URL is named, but another program's REGISTRY_URL stops nothing without skills", () => {
  expect(read({ PURSER_X402_LIST_URL: "list.example" }).error.message).toContain("PURSER_X402_LIST_URL");
  expect(read({ REGISTRY_URL: "images.example" }).ok).toBe(true);
  expect(read({ REGISTRY_URL: "images.example", PURSER_TOOLSETS: "skills" }).error.code).toBe("bad_config");
});
