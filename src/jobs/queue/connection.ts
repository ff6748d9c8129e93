import { Redis } from "ioredis";
import { badOption, UnsmearError } from "../../errors.js";
import { withoutSecrets } from "../../media/address.js";

export const QUEUE_NAME = "unsmear";

const CONNECT_MILLISECONDS = 8000;

function unreachable(url: string, { message }: Error): UnsmearError {
  let remedy = "Start redis-server there, or correct the address.";
  if (/NOAUTH|WRONGPASS/.test(message)) remedy = "Put its password in the address, or in UNSMEAR_REDIS_PASSWORD.";
  if (/certificate/i.test(message)) remedy = "Name the certificate that signed it in NODE_EXTRA_CA_CERTS.";
  return new UnsmearError(`Cannot use Redis at ${withoutSecrets(url)}: ${message}\n${remedy}`);
}

/** Fails if Redis does not answer now. If it is lost later, the connection is made again for as long as it takes. */
export async function connectRedis(url: string): Promise<Redis> {
  if (!/^rediss?:\/\//.test(url) || !URL.canParse(url)) {
    throw badOption("queue", "an address such as redis://host:6379 or rediss://host:6380", withoutSecrets(url));
  }
  const redis = new Redis(url, {
    password: process.env.UNSMEAR_REDIS_PASSWORD,
    // BullMQ needs commands to wait while the connection is down.
    maxRetriesPerRequest: null,
    retryStrategy: (attempt) => Math.min(200 * attempt, 2000),
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<Redis>((resolve, reject) => {
      redis.on("ready", () => resolve(redis)).on("error", reject);
      timer = setTimeout(() => reject(new Error("it does not answer")), CONNECT_MILLISECONDS);
    });
  } catch (error) {
    redis.disconnect();
    throw unreachable(url, error as Error);
  } finally {
    clearTimeout(timer);
  }
}
