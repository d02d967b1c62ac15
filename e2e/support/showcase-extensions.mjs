// The showcase's scripted model.
import { serveModel } from "../fixtures/model-server.mjs";

const TABLE = `Two orders are paid:

| Order | Total |
| - | - |
| 1001 | 23.00 |
| 1002 | 59.00 |

I will refund **1002**, the larger one.`;

export async function stageModel(fleet) {
  const model = await serveModel();
  model.script = ({ results }) =>
    results.length === 0
      ? { calls: [["demo-shop__list_orders", { status: "paid" }]] }
      : { text: TABLE, calls: [["demo-shop__refund_payment", { orderId: 1002 }]] };
  await fleet.api("POST", "/model-providers", { name: "local", ...model.settings });
  return model;
}
