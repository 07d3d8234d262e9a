// Who changed settings, members, keys, webhooks and access.

import { capital } from "../../shared/format.js";
import { card, empty, heading, page, pagedList, table, time } from "../../shared/widgets.js";

export default async function changes() {
  const rows = await pagedList("v1/audit/changes", {}, (items) => items.length === 0
    ? empty("No changes yet", "When someone changes a setting or a person's access, it is recorded here.")
    : table(["Time", "Change", "By"], items, (row) => [time(row.time), capital(row.what), row.by]));
  return page(heading("Change log", "Who changed settings, members, keys, event webhooks and access."), card("", rows));
}
