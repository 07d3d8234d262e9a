// The emails that Baton has written.

import { element, find, showRows } from "./dom.js";
import { clock } from "./format.js";
import { highlighted, matches, query, words } from "./search.js";

/** @import { Letter } from "./state.js" */

/** @param {Letter} letter */
function drawLetter({ to, subject, date, text }) {
  const facts = [to && `to ${to}`, date && clock(date)].filter(Boolean).join(" · ");
  const summary = element(
    "summary",
    {},
    element("strong", {}, ...highlighted(subject ?? "No subject")),
    element("span", { className: "facts" }, ...highlighted(facts)),
  );
  return element("details", { className: "letter", open: !!query() }, summary, words(text ?? ""));
}

/** Returns how many emails are shown. @param {Letter[]} letters */
export function drawMail(letters) {
  const rows = letters
    .filter((letter) => matches(letter.subject, letter.text, letter.to))
    .map((letter) => ({ key: JSON.stringify([letter, query()]), draw: () => drawLetter(letter) }));
  showRows(find(document, "#letters", HTMLElement), rows);
  find(document, "#mail-count", HTMLElement).textContent = String(letters.length);
  const note = find(document, "#no-mail", HTMLElement);
  note.hidden = rows.length > 0;
  note.textContent = letters.length ? "Nothing matches." : "No email yet.";
  return rows.length;
}
