// Plays the phones on the simulator's page, as a person would.

import { Buffer } from "node:buffer";

import { eventually, hasText } from "./harness.js";

export function phone(page, label) {
  const root = page.getByRole("region", { name: label, exact: true });
  const box = root.getByRole("textbox", { name: "Text" });
  const message = (hasText) => root.locator(".message", { hasText }).last();
  return {
    root,
    box,
    message,
    messages: root.locator(".message"),
    unread: root.locator(".unread"),
    button: (name) => root.getByRole("button", { name, exact: true }),
    choose: (name, label) => root.getByRole("combobox", { name }).selectOption({ label }),

    async text(body) {
      await box.fill(body);
      await box.press("Enter");
      await eventually(async () => {
        if (await box.inputValue()) throw new Error(`${label} did not send: ${body}`);
      });
    },

    /** Waits for a text with these words to be delivered, and returns all of it. */
    async receives(words) {
      const received = root.locator(".message:not(.mine)", { hasText: words }).last();
      await hasText(received.locator(".facts"), /· delivered/);
      return received.locator(".words").innerText();
    },

    async attach(file) {
      const chooser = page.waitForEvent("filechooser");
      await root.getByRole("button", { name: "Attach a picture" }).click();
      await (await chooser).setFiles(file);
    },
  };
}

/** The code with which a text to an operator starts. */
export const codeOf = (text) => /^#(\d+) /.exec(text)[1];

/** A PNG of a full bin, 200 pixels wide, as a file to attach. */
export async function pictureOfABin(page) {
  const shapes = [
    ["#d5e6f2", "M0 0h200v110H0z"],
    ["#b9c0b4", "M0 88h200v22H0z"],
    ["#c79a62", "M52 48l6-26 32 7-4 19z"],
    ["#414852", "M84 48a22 24 0 0 1 44 0z"],
    ["#a9794a", "M118 48l28-32 7 6-22 26z"],
    ["#e08a2e", "M34 48h132l-16 48H50z"],
    ["#bd6c17", "M30 44h140v8H30zM70 52h4v44h-4zM98 52h4v44h-4zM126 52h4v44h-4z"],
  ];
  const url = await page.evaluate((shapes) => {
    const canvas = globalThis.document.createElement("canvas");
    const pen = Object.assign(canvas, { width: 200, height: 110 }).getContext("2d");
    for (const [colour, path] of shapes) {
      pen.fillStyle = colour;
      pen.fill(new globalThis.Path2D(path));
    }
    return canvas.toDataURL();
  }, shapes);
  const buffer = Buffer.from(url.split(",")[1], "base64");
  return { name: "bin.png", mimeType: "image/png", buffer };
}
