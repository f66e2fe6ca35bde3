import { join } from "node:path";
import { CHECKOUT } from "../../tools/run";

export const REFERENCE = join(CHECKOUT, "..", "shared", "reference");
export const FIXTURES = join(CHECKOUT, "test", "fixtures");
