// What a build takes from package.json's scripts. It loads on demand, since most builds of one file need none of it.
export { settingsFor, warnOfScript } from './after-plan.js';
export { readBefore } from './before.js';
export { equivalentCommand } from './equivalent-command.js';
export { withOfferOfBareBuild } from './offer-bare-build.js';
export { scriptBuildOf } from './script-build.js';
export { warnOfStaleOutput } from './stale-output.js';
