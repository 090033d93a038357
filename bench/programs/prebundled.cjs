console.log(require('playwright-core').chromium.name());
