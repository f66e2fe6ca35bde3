// Preloaded into the Node processes that the tests start by the hundred, most of whose short lives go on loading code.
// They run the same code as without it. The release tests do without.
require("./defer.cjs");
if (process.env.TEST_LOAD_CACHE) require("./load-cache.cjs")(process.env.TEST_LOAD_CACHE);
