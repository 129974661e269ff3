/** Figures can be saved as SVG, PNG, CSV and video. */

import assert from "node:assert/strict";
import { test } from "node:test";

import type { Page } from "playwright-core";

import { HOSTILE, textOf } from "../support/models.mts";
import { card, open, record, save } from "../support/page.mts";

/** Reads a saved picture as XML, and gives its texts and the names of its elements. */
function parse(page: Page, file: Buffer): Promise<{ texts: string[]; tags: string[] }> {
  return page.evaluate((text) => {
    const picture = new DOMParser().parseFromString(text, "image/svg+xml");
    return {
      texts: Array.from(picture.querySelectorAll("text"), (one) => one.textContent),
      tags: Array.from(picture.querySelectorAll("*"), (one) => one.tagName),
    };
  }, String(file));
}

test("a plot, a map and a chart are saved with their titles and legends", async () => {
  const page = await open(record("herd.sem"));
  for (const [title, key] of [
    ["meals", "meals 21"],
    ["Map", "sheep 1"],
    ["State chart of sheep", "hunger = 0"],
  ] as const) {
    const file = await save(card(page, title), "SVG");
    const { texts } = await parse(page, file);
    assert.deepEqual(texts.slice(0, 2), [title, "herd.sem · seed 1 · round 9"]);
    assert(texts.includes(key), texts.join());
    assert.doesNotMatch(String(file), /var\(|light-dark|color-mix/);
  }
  assert.match(String(await save(card(page, "Map"), "CSV")), /\n9,object,sheep,1,,4.5,4.5,,0\n/);

  const png = await save(card(page, "Map"), "PNG");
  const middle = await page.evaluate(async (bytes) => {
    const image = await createImageBitmap(
      new Blob([Uint8Array.from(atob(bytes), (c) => c.charCodeAt(0))]),
    );
    const context = new OffscreenCanvas(1, 1).getContext("2d");
    context?.drawImage(image, -image.width / 2, -Math.round(image.height / 2));
    return [...(context?.getImageData(0, 0, 1, 1).data ?? [])];
  }, png.toString("base64"));
  assert.deepEqual(middle, [255, 0, 0, 255]);
});

test("a run with a map is saved as a video that a browser plays", async () => {
  const page = await open(record("herd.sem"));
  const file = await save(card(page, "Map"), "Video");
  await page.goto("about:blank");
  const played = await page.evaluate(async (bytes) => {
    const video = document.createElement("video");
    video.muted = true;
    video.src = `data:video/webm;base64,${bytes}`;
    video.playbackRate = 8;
    await video.play();
    await new Promise((resolve) => (video.onended = resolve));
    const context = new OffscreenCanvas(1, 1).getContext("2d");
    context?.drawImage(video, -video.videoWidth / 2, -410);
    const [red = 0, green = 0] = context?.getImageData(0, 0, 1, 1).data ?? [];
    return { seconds: video.duration, showsSheep: red > 200 && green < 60 };
  }, file.toString("base64"));
  // Ten pictures, at four a second.
  assert.deepEqual(played, { seconds: 2.5, showsSheep: true });
});

test("a model's text stays text in SVG and CSV", async () => {
  const talk = textOf("talk.acl")
    .replaceAll("ann", `"${HOSTILE}"`)
    .replaceAll("bob", '"=1+1,\u0001"');
  const page = await open(record("talk.acl", talk));
  const { texts, tags } = await parse(page, await save(card(page, "Messages"), "SVG"));
  assert(texts.some((text) => text.includes(HOSTILE)));
  assert.deepEqual(new Set(tags), new Set(["svg", "rect", "text", "g", "path", "title"]));
  assert.match(String(await save(card(page, "Messages"), "CSV")), /,"'=1\+1,/);
});
