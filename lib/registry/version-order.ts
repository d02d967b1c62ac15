import semver from "semver";
import type { Brief } from "./registry-copy";

/** Those that can be installed, newest first. The registry's order by date holds unless all are semantic versions. */
export function installable(versions: Brief[]): Brief[] {
  const offered = versions.filter(({ status }) => status !== "deleted");
  if (offered.every(({ version }) => semver.valid(version)))
    return offered.sort((a, b) => semver.rcompare(a.version, b.version));
  return offered.sort((a, b) => Number(b.isLatest) - Number(a.isLatest));
}

/** The registry's choice, unless that has been withdrawn. */
export function latestOf(versions: Brief[]): Brief | undefined {
  const offered = installable(versions);
  return offered.find(({ isLatest }) => isLatest) ?? offered[0];
}

/** The version to offer to a server that runs `own`. A prerelease is offered only to one that runs a prerelease. */
export function newerThan(own: string, versions: Brief[]): string | undefined {
  const active = versions.filter(({ status }) => status === "active");
  const isSemantic = semver.valid(own) !== null && active.every(({ version }) => semver.valid(version));
  if (!isSemantic) return active.find(({ isLatest, version }) => isLatest && version !== own)?.version;
  const isFit = ({ version }: Brief): boolean =>
    semver.gt(version, own) && (semver.prerelease(version) === null || semver.prerelease(own) !== null);
  return installable(active).find(isFit)?.version;
}
