const Jasmine = require('jasmine');

const runner = new Jasmine();
runner.clearReporters();
runner.addReporter({ specDone: ({ fullName, status }) => console.log(fullName, status) });
runner.execute(['sum.spec.cjs']);
