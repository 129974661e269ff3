/** `simlens dap` with the client that VS Code's own adapters are tested with. */

import assert from "node:assert/strict";
import * as path from "node:path";
import { test } from "node:test";

import { DebugClient } from "@vscode/debugadapter-testsupport";

import { locate, textOf } from "./support/models.mts";
import { given, PATIENCE_MS, scratch } from "./support/system.mts";

test("a breakpoint, a step, a step back and a watch", async (context) => {
  const text = textOf("shop.tbsl");
  const program = path.join(scratch({ "shop.tbsl": text }), "shop.tbsl");
  const { line } = locate(text, "Attribute");
  const client = new DebugClient(given("SIMLENS_BIN"), "dap", "simlens");
  client.defaultTimeout = PATIENCE_MS;
  await client.start();
  context.after(() => client.stop());

  const loaves = async () => {
    const [frame] = (await client.stackTraceRequest({ threadId: 1 })).body.stackFrames;
    assert(frame);
    const watch = await client.evaluateRequest({ expression: "shop->loaves", frameId: frame.id });
    return watch.body.result;
  };
  const stepTo = async (expected: number, step: () => Promise<unknown>) => {
    await Promise.all([client.assertStoppedLocation("step", { line: expected }), step()]);
  };

  await client.hitBreakpoint({ program }, { path: program, line });
  assert.equal(await loaves(), "40");
  await client.setBreakpointsRequest({ source: { path: program }, breakpoints: [] });
  await stepTo(line + 1, () => client.nextRequest({ threadId: 1 }));
  assert.equal(await loaves(), "41");
  await stepTo(line, () => client.stepBackRequest({ threadId: 1 }));
  assert.equal(await loaves(), "40");

  await Promise.all([
    client.assertOutput("stdout", "bakery: loaves=42, ovens=2\n"),
    client.waitForEvent("terminated"),
    client.continueRequest({ threadId: 1 }),
  ]);
});
