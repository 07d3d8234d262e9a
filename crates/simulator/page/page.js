// Draws the simulator's phones and email, and plays the phones through its JSON API.
// What people wrote enters the page only as text nodes.

/**
 * @typedef {{ url: string, content_type: string | null }} Media
 * @typedef {{ sid: string, from: string, to: string, body: string, media: Media[],
 *   direction: string, status: string, error_code: number | null, created_at: string,
 *   content_sid: string | null }} Message
 * @typedef {{ sid: string, from: string, speech: string, status: string, digits: string | null,
 *   created_at: string }} Call
 * @typedef {Record<string, string | number | boolean | null>} Behaviour
 * @typedef {{ number: string, label: string, behaviour: Behaviour, unread: number,
 *   opted_out: boolean, messages: Message[], calls: Call[] }} Phone
 * @typedef {{ revision: number, lines: { address: string }[], phones: Phone[] }} State
 * @typedef {{ id: string, to: string | null, subject: string | null, date: string | null,
 *   text: string | null }} Letter
 * @typedef {{ latitude: number, longitude: number }} Place
 * @typedef {{ key: string, draw: () => HTMLElement }} Row The key changes whenever its look does.
 */

const WHATSAPP = "whatsapp:";
const MOST_ATTACHMENTS = 10;
/** In base64, this much still fits the API's limit on a request. */
const MOST_MEGABYTES = 20;
const RETRY_MS = 1000;
/** Email is files in a folder, so its arrival does not end a long poll. */
const MAIL_POLL_MS = 2000;
/** The hosts from which the page's security policy allows pictures. */
const PICTURE_HOSTS = ["127.0.0.1", "localhost"];

/** @type {Record<string, Behaviour>} */
const BEHAVIOURS = {
  Healthy: {},
  Refuse: { refuse: 21211 },
  Fail: { fail: 30003 },
  "Delay 10 s": { delay_ms: 10_000 },
  "Lose receipts": { lose_receipts: true },
};
const OTHER_BEHAVIOUR = "Set by API";

/** @type {Record<string, string>} */
const CALL_ENDINGS = {
  completed: "Went to voicemail",
  busy: "Declined",
  "no-answer": "Missed",
  failed: "Failed",
};

/** @type {State} */
let state = { revision: 0, lines: [], phones: [] };
/** @type {Letter[]} */
let letters = [];
/** @type {Map<string, PhoneView>} */
const views = new Map();
/**
 * The locations and quotations sent from this page, by sid. The API does not list them.
 * @type {Map<string, { place?: Place, quoted?: string }>}
 */
const sentWith = new Map();

// Elements

/**
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 */
function find(parent, selector, type) {
  const found = parent.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`The page has no ${selector}`);
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {string} label @param {() => unknown} onclick */
function button(label, onclick) {
  return element("button", { type: "button", onclick }, label);
}

/** @param {string} href @param {(Node | string)[]} children */
function link(href, ...children) {
  return element("a", { href, target: "_blank", rel: "noreferrer" }, ...children);
}

/**
 * Makes `rows` the children of `parent`. Those that did not change are left alone, and so keep
 * their focus, selection and pictures.
 * @param {HTMLElement} parent
 * @param {Row[]} rows
 */
function showRows(parent, rows) {
  const wanted = new Set(rows.map((row) => row.key));
  const kept = new Map();
  for (const child of [...parent.children]) {
    const key = child.getAttribute("data-key") ?? "";
    if (wanted.has(key)) kept.set(key, child);
    else child.remove();
  }
  let next = parent.firstElementChild;
  for (const { key, draw } of rows) {
    const child = kept.get(key) ?? draw();
    child.dataset.key = key;
    if (child === next) next = child.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

// The API

/** @param {string} method @param {string} path @param {object} [body] */
async function api(method, path, body) {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(`/api/${path}`, { method, headers, body: JSON.stringify(body) });
  const isJson = response.headers.get("Content-Type")?.includes("json");
  const answer = await (isJson ? response.json() : response.text());
  if (!response.ok) throw new Error(answer.message ?? (answer || response.statusText));
  return answer;
}

/**
 * Runs `action`, and shows in `problem` why it failed.
 * @param {HTMLElement} problem
 * @param {() => Promise<unknown>} action
 */
async function attempt(problem, action) {
  problem.textContent = "";
  try {
    await action();
  } catch (error) {
    problem.textContent = error instanceof Error ? error.message : String(error);
  }
}

/** @param {File} file */
async function upload(file) {
  const reader = new FileReader();
  await new Promise((resolve, reject) => {
    reader.onload = resolve;
    reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
    reader.readAsDataURL(file);
  });
  const base64 = String(reader.result).split(",")[1] ?? "";
  return { content_type: file.type || "application/octet-stream", base64 };
}

// Words

/** @param {string} address */
const isWhatsApp = (address) => address.startsWith(WHATSAPP);

/** @param {Message} message */
const isFromPhone = (message) => message.direction === "inbound";

/** @param {Message} message */
const lineOf = (message) => (isFromPhone(message) ? message.to : message.from);

/** @param {string} address */
function readable(address) {
  return address.replace(WHATSAPP, "").replace(/^\+1(\d{3})(\d{3})(\d{4})$/, "($1) $2-$3");
}

/** @param {string} address */
const lineName = (address) => `${isWhatsApp(address) ? "WhatsApp" : "SMS"} ${readable(address)}`;

/** @param {string} time */
const clock = (time) => new Date(time).toLocaleTimeString([], { timeStyle: "short" });

/** @param {string} text */
function excerpt(text) {
  const characters = [...text];
  return characters.length > 60 ? `${characters.slice(0, 60).join("")}…` : text;
}

/** @param {Behaviour} behaviour */
function behaviourName(behaviour) {
  const set = JSON.stringify(Object.fromEntries(Object.entries(behaviour).filter(([, it]) => it)));
  const name = Object.keys(BEHAVIOURS).find((name) => JSON.stringify(BEHAVIOURS[name]) === set);
  return name ?? OTHER_BEHAVIOUR;
}

// Search

const search = find(document, "#search", HTMLInputElement);
const query = () => search.value.trim();
const queryPattern = () => new RegExp(`(${query().replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")})`, "i");

/** @param {(string | null)[]} texts */
function matches(...texts) {
  const pattern = queryPattern();
  return texts.some((text) => pattern.test(text ?? ""));
}

/** @param {string} text */
function highlighted(text) {
  if (!query()) return [text];
  return text.split(queryPattern()).map((part, n) => (n % 2 ? element("mark", {}, part) : part));
}

/** A paragraph of someone's words, with its web addresses as links. @param {string} text */
function words(text) {
  const parts = text.split(/(https?:\/\/[^\s<>"“”]*[^\s<>"“”.,;:!?)])/);
  const nodes = parts.flatMap((part, n) =>
    n % 2 ? [link(part, ...highlighted(part))] : highlighted(part),
  );
  return element("p", { className: "words", dir: "auto" }, ...nodes);
}

// Phones

/**
 * The type of what an account sends is unknown, so it is a picture until it fails to load as one.
 * @param {Media} media
 */
function attachment({ url, content_type: type }) {
  if (!/^https?:\/\//.test(url) || !URL.canParse(url)) return words(`Attachment: ${url}`);
  const { protocol, hostname, origin } = new URL(url);
  const allowed =
    origin === location.origin || (protocol === "http:" && PICTURE_HOSTS.includes(hostname));
  const name = `Attachment (${type ?? hostname})`;
  if (!allowed || (type && !type.startsWith("image/"))) return link(url, name);
  const picture = element("img", { src: url, alt: "Attached picture" });
  picture.onerror = () => picture.replaceWith(name);
  return link(url, picture);
}

/** The box that a phone texts from. */
class Composer {
  /** @type {File[]} */
  files = [];
  /** @type {Message | undefined} */
  quoted;
  sending = false;

  /** @param {HTMLFormElement} form @param {string} number */
  constructor(form, number) {
    this.form = form;
    this.number = number;
    this.text = find(form, "textarea", HTMLTextAreaElement);
    this.line = find(form, ".line", HTMLSelectElement);
    this.place = find(form, ".place", HTMLFieldSetElement);
    this.locate = find(form, ".locate", HTMLButtonElement);
    this.problem = find(form, ".problem", HTMLElement);

    const picker = find(form, ".files", HTMLInputElement);
    find(form, ".attach", HTMLButtonElement).onclick = () => picker.click();
    picker.onchange = () => {
      this.files.push(...(picker.files ?? []));
      picker.value = "";
      this.edited();
    };
    this.locate.onclick = () => {
      this.place.disabled = !this.place.disabled;
      this.draw();
    };
    this.line.onchange = () => {
      this.quoted = undefined;
      this.draw();
    };
    this.text.onkeydown = (event) => {
      if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
      event.preventDefault();
      form.requestSubmit();
    };
    form.onsubmit = async (event) => {
      event.preventDefault();
      if (this.sending) return;
      this.sending = true;
      await attempt(this.problem, () => this.submit());
      this.sending = false;
    };
  }

  /** @param {string[]} lines */
  offer(lines) {
    const option = (/** @type {string} */ value) => element("option", { value }, lineName(value));
    showRows(this.line, lines.map((key) => ({ key, draw: () => option(key) })));
    this.form.classList.toggle("whatsapp", isWhatsApp(this.line.value));
  }

  /** @param {Message} message */
  quote(message) {
    this.quoted = message;
    this.line.value = lineOf(message);
    this.edited();
  }

  edited() {
    this.draw();
    this.text.focus();
  }

  draw() {
    /** @param {string} name @param {() => unknown} remove */
    const chip = (name, remove) => {
      const made = button(`× ${name}`, () => {
        remove();
        this.edited();
      });
      return Object.assign(made, { ariaLabel: `Remove ${name}` });
    };
    const chips = this.files.map((file, n) => chip(file.name, () => this.files.splice(n, 1)));
    if (this.quoted) {
      chips.unshift(chip(`Quote: ${excerpt(this.quoted.body)}`, () => (this.quoted = undefined)));
    }
    find(this.form, ".extras", HTMLElement).replaceChildren(...chips);
    this.place.hidden = this.place.disabled;
    this.locate.ariaPressed = String(!this.place.disabled);
    this.form.classList.toggle("whatsapp", isWhatsApp(this.line.value));
  }

  /** @returns {Place | undefined} */
  chosenPlace() {
    if (this.place.disabled) return undefined;
    const degrees = (/** @type {string} */ name) =>
      find(this.place, `[name=${name}]`, HTMLInputElement).valueAsNumber;
    return { latitude: degrees("latitude"), longitude: degrees("longitude") };
  }

  async submit() {
    const { files, quoted } = this;
    const [body, line, place] = [this.text.value, this.line.value, this.chosenPlace()];
    if (!body.trim() && !files.length && !place) return;
    if (!line) throw new Error("There is no line to text. Start the simulator with --line.");
    const bytes = files.reduce((sum, file) => sum + file.size, 0);
    if (files.length > MOST_ATTACHMENTS || bytes > MOST_MEGABYTES * 2 ** 20) {
      throw new Error(`Attach at most ${MOST_ATTACHMENTS} files, of ${MOST_MEGABYTES} MB in all.`);
    }
    const media = await Promise.all(files.map(upload));
    const sent = await this.send(line, { body, media, quotes: quoted?.sid, ...place });
    sentWith.set(sent.sid, { place, quoted: quoted?.body });
    // Whatever was typed while it was on its way is the start of the next text.
    if (this.text.value.startsWith(body)) this.text.value = this.text.value.slice(body.length);
    this.files = [];
    this.quoted = undefined;
    this.place.disabled = true;
    this.draw();
    drawPage();
  }

  /** @param {string} line @param {object} content @returns {Promise<Message>} */
  send(line, content) {
    const from = isWhatsApp(line) ? WHATSAPP + this.number : this.number;
    return api("POST", "messages", { from, to: line, ...content });
  }
}

class PhoneView {
  /** Whether the thread is scrolled to its end, and so stays there as it grows. */
  following = true;
  followedTo = 0;

  /** @param {string} number */
  constructor(number) {
    const template = find(document, "#phone", HTMLTemplateElement);
    this.root = find(document.importNode(template.content, true), ".phone", HTMLElement);
    this.path = `phones/${encodeURIComponent(number)}`;
    this.unread = find(this.root, ".unread", HTMLElement);
    this.thread = find(this.root, ".thread", HTMLElement);
    this.behaviour = find(this.root, ".behaviour", HTMLSelectElement);
    this.composer = new Composer(find(this.root, "form", HTMLFormElement), number);

    this.behaviour.append(
      ...Object.keys(BEHAVIOURS).map((name) => element("option", {}, name)),
      element("option", { hidden: true, disabled: true }, OTHER_BEHAVIOUR),
    );
    this.behaviour.onchange = () =>
      this.act(() => api("PUT", this.path, { behaviour: BEHAVIOURS[this.behaviour.value] }));
    for (const type of ["click", "focusin", "input"]) {
      this.root.addEventListener(type, () => this.markRead());
    }
    this.thread.onkeydown = (event) => this.stepThroughActions(event);
    this.thread.onscroll = () => {
      const { scrollHeight, scrollTop, clientHeight } = this.thread;
      const atEnd = scrollHeight - scrollTop - clientHeight < 24;
      // A picture that loads also moves the end away, without the reader having left it.
      this.following = atEnd || (this.following && scrollTop >= this.followedTo);
    };
    this.thread.addEventListener("load", () => this.follow(), { capture: true });
    new ResizeObserver(() => this.follow()).observe(this.thread);
  }

  /** @param {() => Promise<unknown>} action */
  act(action) {
    return attempt(this.composer.problem, action);
  }

  follow() {
    if (!this.following) return;
    this.thread.scrollTop = this.thread.scrollHeight;
    this.followedTo = this.thread.scrollTop;
  }

  markRead() {
    if (this.unread.hidden) return;
    this.unread.hidden = true;
    this.act(() => api("POST", `${this.path}/read`));
  }

  /**
   * Arrow keys reach each message's button, so that Tab need not stop at them all.
   * @param {KeyboardEvent} event
   */
  stepThroughActions(event) {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step) return;
    const actions = [...this.thread.querySelectorAll(".facts button")];
    const at = actions.findIndex((action) => action === document.activeElement);
    const next = at < 0 ? actions.at(-1) : actions[at + step];
    if (!(next instanceof HTMLElement)) return;
    event.preventDefault();
    next.focus();
  }

  /** Returns how many messages and calls it shows. @param {Phone} phone */
  draw(phone) {
    const number = readable(phone.number);
    this.root.ariaLabel = phone.label || number;
    find(this.root, "h2", HTMLElement).textContent = phone.label || number;
    find(this.root, ".number", HTMLElement).textContent = phone.label ? number : phone.number;
    find(this.root, ".opted-out", HTMLElement).hidden = !phone.opted_out;
    this.unread.hidden = phone.unread === 0;
    this.unread.textContent = String(phone.unread);
    this.unread.ariaLabel = `${phone.unread} unread`;
    const behaviour = behaviourName(phone.behaviour);
    // Setting it anew would disturb someone who has the list open.
    if (this.behaviour.dataset.shown !== behaviour) this.behaviour.value = behaviour;
    this.behaviour.dataset.shown = behaviour;
    this.behaviour.classList.toggle("unwell", behaviour !== "Healthy");
    const lines = [...state.lines.map((line) => line.address), ...phone.messages.map(lineOf)];
    this.composer.offer([...new Set(lines)]);

    const shown = [
      ...phone.messages.filter((message) => matches(message.body, message.sid)),
      ...phone.calls.filter((call) => matches(call.speech, call.sid)),
    ].sort((a, b) => Date.parse(a.created_at) - Date.parse(b.created_at));
    const rows = shown.map((it) => ({
      key: JSON.stringify([it.sid, it.status, sentWith.has(it.sid), query()]),
      draw: () => ("speech" in it ? this.drawCall(it) : this.drawMessage(it)),
    }));
    showRows(this.thread, rows);
    this.follow();
    return rows.length;
  }

  /** @param {Message} message */
  drawMessage(message) {
    const { place, quoted } = sentWith.get(message.sid) ?? {};
    const bubble = element("div", { className: "bubble" }, ...message.media.map(attachment));
    if (quoted) bubble.prepend(element("blockquote", {}, excerpt(quoted)));
    if (message.body) bubble.append(words(message.body));
    if (place) bubble.append(words(`Location: ${place.latitude}, ${place.longitude}`));
    if (!bubble.hasChildNodes()) bubble.append(element("em", {}, "No text"));

    const line = lineOf(message);
    const about = [clock(message.created_at)];
    if (isWhatsApp(line)) about.push(message.content_sid ? "WhatsApp template" : "WhatsApp");
    const onThatMedium = state.lines.filter((it) => isWhatsApp(it.address) === isWhatsApp(line));
    if (onThatMedium.length !== 1) about.push(readable(line));
    const status = message.error_code
      ? element("span", { className: "failed" }, `${message.status}, error ${message.error_code}`)
      : message.status;
    const facts = element("p", { className: "facts" }, `${about.join(" · ")} · `, status);
    facts.title = `${message.sid} on ${lineName(line)}`;
    if (message.status === "delivered") facts.append(this.drawAction(message));

    const row = element("div", { className: "message" }, bubble, facts);
    row.classList.toggle("mine", isFromPhone(message));
    row.classList.toggle("whatsapp", isWhatsApp(line));
    row.classList.toggle("absent", !isFromPhone(message) && message.status !== "delivered");
    return row;
  }

  /** WhatsApp has quotations. SMS has likes, which an iPhone sends as text. @param {Message} message */
  drawAction(message) {
    const body = message.body ? `Liked “${message.body}”` : "Liked an image";
    const action = isWhatsApp(message.from)
      ? button("Quote", () => this.composer.quote(message))
      : button("Like", () => this.act(() => this.composer.send(message.from, { body })));
    action.tabIndex = -1;
    return action;
  }

  /** @param {Call} call */
  drawCall(call) {
    const title = element("strong", {}, `Call from ${readable(call.from)}`);
    const row = element("div", { className: "call" }, title, words(call.speech));
    if (call.status !== "ringing") {
      const ending = call.digits ? `Pressed ${call.digits}` : CALL_ENDINGS[call.status];
      row.append(element("p", { className: "facts" }, `${clock(call.created_at)} · ${ending}`));
      return row;
    }
    /** @param {string} label @param {object} action */
    const choice = (label, action) =>
      button(label, () => {
        this.thread.focus();
        this.act(() => api("POST", `calls/${call.sid}`, action));
      });
    const keys = [..."1234567890*#"].map((digits) =>
      Object.assign(choice(digits, { action: "press", digits }), { ariaLabel: `Press ${digits}` }),
    );
    row.classList.add("ringing");
    row.append(
      element("div", { className: "keypad" }, ...keys),
      element(
        "div",
        { className: "row" },
        choice("Voicemail", { action: "voicemail" }),
        choice("Decline", { action: "decline" }),
      ),
    );
    return row;
  }
}

/** Returns how many messages and calls are shown. */
function drawPhones() {
  for (const [number, view] of views) {
    if (state.phones.some((phone) => phone.number === number)) continue;
    view.root.remove();
    views.delete(number);
  }
  let shown = 0;
  for (const phone of state.phones) {
    const view = views.get(phone.number) ?? new PhoneView(phone.number);
    if (!view.root.isConnected) find(document, "#phones", HTMLElement).append(view.root);
    views.set(phone.number, view);
    shown += view.draw(phone);
  }
  return shown;
}

// Email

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

/** Returns how many emails are shown. */
function drawMail() {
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

// The page

/** A screen reader repeats a status whenever it is set. @param {HTMLElement} status @param {string} text */
function announce(status, text) {
  if (status.textContent !== text) status.textContent = text;
}

function drawPage() {
  const shown = drawPhones() + drawMail();
  const unread = state.phones.reduce((sum, phone) => sum + phone.unread, 0);
  document.title = unread ? `(${unread}) Baton simulator` : "Baton simulator";
  document.body.classList.toggle("searching", !!query());
  announce(find(document, "#found", HTMLElement), query() ? `${shown} found` : "");
}

function setUpAdding() {
  const dialog = find(document, "#new-phone", HTMLDialogElement);
  const form = find(dialog, "form", HTMLFormElement);
  const number = find(form, "[name=number]", HTMLInputElement);
  const label = find(form, "[name=label]", HTMLInputElement);
  const problem = find(form, ".problem", HTMLElement);

  find(document, "#add", HTMLButtonElement).onclick = () => {
    const examples = Array.from({ length: 48 }, (_, n) => `+12025550${151 + n}`);
    form.reset();
    problem.textContent = "";
    number.value = examples.find((example) => !views.has(example)) ?? "";
    dialog.showModal();
  };
  find(form, ".cancel", HTMLButtonElement).onclick = () => dialog.close();
  form.onsubmit = (event) => {
    event.preventDefault();
    attempt(problem, async () => {
      const address = number.value.replace(/[\s().-]/g, "");
      if (!/^\+\d{7,15}$/.test(address)) {
        throw new Error("Write the number with its country code, as in +12025550151.");
      }
      if (views.has(address)) throw new Error("That phone is already here.");
      await api("PUT", `phones/${encodeURIComponent(address)}`, { label: label.value.trim() });
      dialog.close();
    });
  };
}

/** @param {number} milliseconds */
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

async function watchPhones() {
  const connection = find(document, "#connection", HTMLElement);
  let path = "state";
  for (;;) {
    /** @type {State | undefined} */
    const latest = await api("GET", path).catch(() => undefined);
    announce(connection, latest ? "Live" : "Not connected, trying again");
    connection.classList.toggle("live", !!latest);
    // A simulator that was restarted counts its revisions afresh.
    path = latest ? `state?after=${latest.revision}` : "state";
    if (latest) {
      state = latest;
      find(document, "#no-phones", HTMLElement).hidden = state.phones.length > 0;
      drawPage();
    } else {
      await pause(RETRY_MS);
    }
  }
}

async function watchMail() {
  for (;;) {
    // `watchPhones` reports a lost connection.
    const latest = await api("GET", "mail").catch(() => undefined);
    if (latest && JSON.stringify(latest.items) !== JSON.stringify(letters)) {
      letters = latest.items;
      drawPage();
    }
    await pause(MAIL_POLL_MS);
  }
}

search.oninput = drawPage;
setUpAdding();
watchPhones();
watchMail();
