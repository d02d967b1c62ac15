// Whether a path lies in a folder, by its text alone: the server may be on another machine.
import { posix, win32 } from "node:path";

const LONGEST_PATH = 4096;
const OF_WINDOWS = /^([A-Za-z]:[\\/]|\\\\)/;
const DOT_SEGMENT = /(^|[\\/])\.\.?([\\/]|$)/;
/** Windows, and a server that trims, read `.. ` and `...` as `..`. */
const ODD_DOTS = /(^|[\\/])\s*\.\.[.\s]+([\\/]|$)|(^|[\\/])\s+\.\./;

function percentDecoded(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_all, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

function isUnder(path: string, folder: string): boolean {
  const isWindows = OF_WINDOWS.test(folder);
  const plain = (text: string): string =>
    posix.normalize(`${isWindows ? text.toLowerCase().replaceAll("\\", "/") : text}/`);
  // After a link, `..` leads elsewhere than its text says, so none may be left.
  return (
    !DOT_SEGMENT.test(path) && !ODD_DOTS.test(path) && !/\p{Cc}/u.test(path) && plain(path).startsWith(plain(folder))
  );
}

export function obstacleToFolder(folder: string): string | undefined {
  return DOT_SEGMENT.test(folder) || /\p{Cc}/u.test(folder)
    ? `Give ${folder} without . and .. among its parts.`
    : undefined;
}

/** The path to send, with `.` and `..` worked out. Undefined if it, or what a server might decode it to, lies outside. */
export function confinedPath(given: string, folders: string[]): string | undefined {
  if (given.length > LONGEST_PATH) return undefined;
  const path = DOT_SEGMENT.test(given) ? (OF_WINDOWS.test(given) ? win32 : posix).normalize(given) : given;
  const readings = new Set([path, percentDecoded(path), percentDecoded(percentDecoded(path))]);
  const hasHiddenDots = (text: string): boolean => DOT_SEGMENT.test(text) || ODD_DOTS.test(text) || text.includes("\0");
  if ([...readings].some((one) => hasHiddenDots(one.normalize("NFKC")))) return undefined;
  return folders.some((folder) => isUnder(path, folder)) ? path : undefined;
}
