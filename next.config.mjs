/** @type {import("next").NextConfig} */
const config = {
  // Compression would hold event streams back.
  compress: false,
  // Otherwise Next rewrites 127.0.0.1 to localhost, and sign-in breaks.
  skipProxyUrlNormalize: true,
  poweredByHeader: false,
  // `npm run typecheck` does this; a first start should not wait for it.
  typescript: { ignoreBuildErrors: true },
  turbopack: { root: import.meta.dirname },
  experimental: {
    // Each page is loaded when it is first asked for, and takes no memory until then.
    preloadEntriesOnStart: false,
    // These would make a first build half as long again.
    ...(process.env.NODE_ENV === "production" && {
      turbopackSourceMaps: false,
      turbopackInputSourceMaps: false,
      turbopackFileSystemCacheForBuild: false,
    }),
  },
};

export default config;
