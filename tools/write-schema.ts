import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { inventoryJsonSchema } from "../provider/inventory/schema";
import { CHECKOUT } from "./run";

writeFileSync(join(CHECKOUT, "inventory.schema.json"), `${JSON.stringify(inventoryJsonSchema(), null, 2)}\n`);
