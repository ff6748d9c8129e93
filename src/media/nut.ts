// Reads one stream of raw frames in NUT, the only container in which ffmpeg writes them with exact timestamps.
// The names follow the format's specification. Checksums are skipped: the bytes have only crossed a pipe.
import { Readable } from "node:stream";
import type { Frame } from "../video/frame.js";
import { ByteReader } from "./byte-reader.js";
import type { Ratio } from "./ratio.js";

const fileId = "nut/multimedia container\0";
const startCodeByte = 0x4e;
const startCodes = { main: "4d7a561f5f04ad", stream: "5311405bf2f9db", syncpoint: "4be4adeeca4569" };
const flag = {
  codedPts: 8,
  streamId: 16,
  sizeMsb: 32,
  checksum: 64,
  reserved: 128,
  headerIndex: 1024,
  matchTime: 2048,
  coded: 4096,
};

/** What the first byte of a frame stands for. */
interface FrameCode {
  flags: number;
  ptsDelta: number;
  sizeMultiplier: number;
  sizeLsb: number;
  reservedCount: number;
  headerIndex: number;
}

interface MainHeader {
  timeBase: Ratio;
  frameCodes: FrameCode[];
  /** Common beginnings, which small frames leave out. */
  elisionHeaders: Uint8Array[];
}

/** Yields each frame in memory of its own. Throws EndOfStream if the stream stops in the middle of one. */
export async function* readNut(stream: AsyncIterable<Uint8Array>, frameBytes: number): AsyncGenerator<Frame> {
  const reader = new ByteReader(stream);
  if ((await reader.bytes(fileId.length)).toString() !== fileId) throw new Error("ffmpeg did not send NUT");
  let main: MainHeader | undefined;
  let ptsPeriod = 0;
  let pts = 0;

  while (!(await reader.atEnd())) {
    const code = await reader.byte();
    if (code === startCodeByte) {
      const { startCode, body } = await readPacket(reader);
      if (startCode === startCodes.main) main = await readMainHeader(body);
      if (startCode === startCodes.stream) ptsPeriod = await readPtsPeriod(body);
      if (startCode === startCodes.syncpoint) pts = await unsigned(body);
      continue;
    }
    if (!main) throw new Error("ffmpeg sent a frame before its header");
    const { codedPts, size, headerIndex } = await readFrameHeader(reader, main.frameCodes[code]);
    if (size !== frameBytes) throw new Error(`ffmpeg sent a frame of ${size} bytes, not ${frameBytes}`);
    pts = codedPts === undefined ? pts + main.frameCodes[code].ptsDelta : fullPts(codedPts, pts, ptsPeriod);
    const elided = main.elisionHeaders[size > 4096 ? 0 : headerIndex];
    const rest = await reader.bytes(size - elided.length);
    const data = elided.length > 0 ? Uint8Array.from([...elided, ...rest]) : rest;
    yield { data, time: (pts * main.timeBase.num) / main.timeBase.den };
  }
}

async function readPacket(reader: ByteReader): Promise<{ startCode: string; body: ByteReader }> {
  const startCode = (await reader.bytes(7)).toString("hex");
  const length = await unsigned(reader);
  if (length > 4096) await reader.bytes(4);
  return { startCode, body: new ByteReader(Readable.from([await reader.bytes(length)])) };
}

async function readMainHeader(body: ByteReader): Promise<MainHeader> {
  const [version, streams, , timeBases] = await several(body, 4);
  if (version !== 3 || streams !== 1 || timeBases !== 1) throw new Error("ffmpeg sent an unexpected kind of NUT");
  const [num, den] = await several(body, 2);
  const frameCodes = await readFrameCodes(body);
  const elisionHeaders: Uint8Array[] = [new Uint8Array()];
  for (let left = await unsigned(body); left > 0; left--) elisionHeaders.push(await body.bytes(await unsigned(body)));
  return { timeBase: { num, den }, frameCodes, elisionHeaders };
}

/** The table comes in runs, each of which inherits what it leaves out from the one before. */
async function readFrameCodes(body: ByteReader): Promise<FrameCode[]> {
  const table: FrameCode[] = [];
  let [ptsDelta, sizeMultiplier, headerIndex] = [0, 1, 0];
  while (table.length < 256) {
    const flags = await unsigned(body);
    const fields: (number | undefined)[] = await several(body, await unsigned(body));
    const [delta, multiplier, , firstLsb = 0, reservedCount = 0, count, , index] = fields;
    if (delta !== undefined) ptsDelta = delta % 2 ? (delta + 1) / 2 : -delta / 2;
    sizeMultiplier = multiplier ?? sizeMultiplier;
    headerIndex = index ?? headerIndex;
    for (let step = 0; step < (count ?? sizeMultiplier - firstLsb); step++) {
      const entry = { flags, ptsDelta, sizeMultiplier, sizeLsb: firstLsb + step, reservedCount, headerIndex };
      if (table.length === startCodeByte) table.push(entry); // That byte never begins a frame, and is not counted.
      table.push(entry);
    }
  }
  return table;
}

/** A timestamp is usually sent modulo this. */
async function readPtsPeriod(streamHeader: ByteReader): Promise<number> {
  const [, , tagLength] = await several(streamHeader, 3);
  await streamHeader.bytes(tagLength);
  const [, shift] = await several(streamHeader, 2);
  return 2 ** shift;
}

async function readFrameHeader(
  reader: ByteReader,
  code: FrameCode,
): Promise<{ codedPts?: number; size: number; headerIndex: number }> {
  const flags = code.flags & flag.coded ? code.flags ^ (await unsigned(reader)) : code.flags;
  const field = async (bit: number): Promise<number | undefined> => (flags & bit ? unsigned(reader) : undefined);
  await field(flag.streamId);
  const codedPts = await field(flag.codedPts);
  const size = code.sizeLsb + code.sizeMultiplier * ((await field(flag.sizeMsb)) ?? 0);
  await field(flag.matchTime);
  const headerIndex = (await field(flag.headerIndex)) ?? code.headerIndex;
  await several(reader, (await field(flag.reserved)) ?? code.reservedCount);
  if (flags & flag.checksum) await reader.bytes(4);
  return { codedPts, size, headerIndex };
}

function fullPts(coded: number, previous: number, period: number): number {
  if (coded >= period) return coded - period;
  const lowest = previous - (period / 2 - 1);
  return lowest + ((((coded - lowest) % period) + period) % period);
}

/** Seven bits to a byte, the high ones first; the top bit says that more follow. */
async function unsigned(reader: ByteReader): Promise<number> {
  for (let value = 0; ;) {
    const byte = await reader.byte();
    value = value * 128 + (byte & 127);
    if (byte < 128) return value;
  }
}

async function several(reader: ByteReader, count: number): Promise<number[]> {
  const values = [];
  while (values.length < count) values.push(await unsigned(reader));
  return values;
}
