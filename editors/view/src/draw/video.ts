/**
 * Encodes pictures as a WebM video. The browser compresses them (WebCodecs), and this file wraps the
 * result in the few Matroska elements that a player needs. No picture is lost on a slow machine, as
 * it would be in a recording of the screen.
 */

const KEY_FRAME_EVERY = 30;

/** `pictures` gives the same canvas each time, painted anew. Its sides must be even. */
export async function video(
  pictures: AsyncIterable<HTMLCanvasElement>,
  perSecond: number,
): Promise<Blob> {
  if (!("VideoEncoder" in globalThis)) throw new Error("this browser cannot encode video");
  const clusters: { time: number; blocks: Bytes[] }[] = [];
  const encoder = new VideoEncoder({
    output: (chunk) => {
      const time = Math.round(chunk.timestamp / 1000);
      if (chunk.type === "key") clusters.push({ time, blocks: [] });
      const cluster = clusters.at(-1);
      const offset = time - (cluster?.time ?? 0);
      const block = new Uint8Array(4 + chunk.byteLength);
      block.set([0x81, offset >> 8, offset & 255, chunk.type === "key" ? 0x80 : 0]);
      chunk.copyTo(block.subarray(4));
      cluster?.blocks.push(part(ID.simpleBlock, block));
    },
    // The next call of the encoder throws.
    error: () => undefined,
  });
  let [frames, width, height] = [0, 0, 0];
  for await (const canvas of pictures) {
    if (frames === 0) {
      ({ width, height } = canvas);
      encoder.configure({ codec: "vp8", width, height, bitrate: 6e6, framerate: perSecond });
    }
    const frame = new VideoFrame(canvas, { timestamp: Math.round((frames * 1e6) / perSecond) });
    encoder.encode(frame, { keyFrame: frames++ % KEY_FRAME_EVERY === 0 });
    frame.close();
    while (encoder.encodeQueueSize > 4) await new Promise((resolve) => setTimeout(resolve, 5));
  }
  await encoder.flush();
  encoder.close();

  const text = (id: number, value: string) => part(id, new TextEncoder().encode(value));
  const duration = new DataView(new ArrayBuffer(8));
  duration.setFloat64(0, (frames * 1000) / perSecond);
  const info = part(
    ID.info,
    whole(ID.timestampScale, 1e6),
    part(ID.duration, new Uint8Array(duration.buffer)),
    text(ID.muxingApp, "simlens"),
    text(ID.writingApp, "simlens"),
  );
  const track = part(
    ID.trackEntry,
    whole(ID.trackNumber, 1),
    whole(ID.trackUid, 1),
    whole(ID.trackType, 1),
    text(ID.codec, "V_VP8"),
    part(ID.video, whole(ID.pixelWidth, width), whole(ID.pixelHeight, height)),
  );
  const content = clusters.map(({ time, blocks }) =>
    part(ID.cluster, whole(ID.timestamp, time), ...blocks),
  );
  const header = part(ID.header, text(ID.docType, "webm"), whole(ID.docTypeVersion, 2));
  const segment = part(ID.segment, info, part(ID.tracks, track), ...content);
  return new Blob([header, segment], { type: "video/webm" });
}

type Bytes = Uint8Array<ArrayBuffer>;

const ID = {
  header: 0x1a45dfa3,
  docType: 0x4282,
  docTypeVersion: 0x4287,
  segment: 0x18538067,
  info: 0x1549a966,
  timestampScale: 0x2ad7b1,
  duration: 0x4489,
  muxingApp: 0x4d80,
  writingApp: 0x5741,
  tracks: 0x1654ae6b,
  trackEntry: 0xae,
  trackNumber: 0xd7,
  trackUid: 0x73c5,
  trackType: 0x83,
  codec: 0x86,
  video: 0xe0,
  pixelWidth: 0xb0,
  pixelHeight: 0xba,
  cluster: 0x1f43b675,
  timestamp: 0xe7,
  simpleBlock: 0xa3,
};

/** An element: its id, its length in eight bytes, and its content. */
function part(id: number, ...content: Bytes[]): Bytes {
  const length = content.reduce((sum, bytes) => sum + bytes.length, 0);
  const head = [...bigEndian(id, Math.ceil(Math.log2(id) / 8)), 1, ...bigEndian(length, 7)];
  const bytes = new Uint8Array(head.length + length);
  let at = 0;
  for (const piece of [head, ...content]) {
    bytes.set(piece, at);
    at += piece.length;
  }
  return bytes;
}

function whole(id: number, value: number): Bytes {
  return part(id, Uint8Array.from(bigEndian(value, 4)));
}

function bigEndian(value: number, length: number): number[] {
  return Array.from({ length }, (_, at) => Math.floor(value / 256 ** (length - 1 - at)) % 256);
}
