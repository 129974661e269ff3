/** The sequence diagram of a log marks what is wrong, and shows one conversation alone. */

import assert from "node:assert/strict";
import { test } from "node:test";

import { open, record, shows } from "../support/page.mts";

function message(act: string, from: string, to: string[], id: string): string {
  const agent = (name: string) => `(agent-identifier :name ${name})`;
  const ends = `:sender ${agent(from)} :receiver (set ${to.map(agent).join(" ")})`;
  return `(${act} ${ends} :protocol fipa-contract-net :conversation-id ${id})\n`;
}

test("a log's violations and unanswered messages are marked", async () => {
  const log = [
    message("cfp", "port", ["tug", "barge"], "tow"),
    message("cfp", "port", ["crane"], "lift"),
    message("agree", "tug", ["port"], "tow"),
    message("refuse", "crane", ["port"], "lift"),
  ];
  const page = await open(record("port.acl", log.join("")));
  await shows(page, ".sequence", /5 messages.*1 violation.*1 unanswered/);
  await shows(page, ".message.unanswered", /port → barge.*cfp \[unanswered\]/s);
  await page.locator(".message.violation").click();
  await shows(page, ".detail .violation", "`agree` from `tug` is not allowed");
  await page.getByRole("combobox", { name: "Conversation" }).selectOption("=lift");
  await shows(page, ".sequence", /2 of 5 messages.*in lift/);
  assert.deepEqual(await page.locator(".head").allTextContents(), ["port", "crane"]);
});
