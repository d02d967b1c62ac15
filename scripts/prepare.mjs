// npm runs this before it packs, and after it has installed in a checkout or in its own clone of a git URL.
import { hasAllPackages, installAndBuild, markInstalled } from "./prepare-checkout.mjs";

if (hasAllPackages() && ["install", "ci"].includes(process.env.npm_command)) markInstalled();
installAndBuild();
