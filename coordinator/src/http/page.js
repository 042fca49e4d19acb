"use strict";

const INTERVAL_MS = 1000;
const TIMEOUT_MS = 10000;

/**
 * Swaps in the parts of the page that have changed, unless the reader is selecting text.
 * @param {Element} fresh
 * @returns {void}
 */
function show(fresh) {
  const main = document.querySelector("main");
  if (!main || document.getSelection()?.isCollapsed === false) return;
  const parts = [...fresh.children];
  if (parts.length !== main.children.length) {
    main.replaceChildren(...parts);
    return;
  }
  parts.forEach((part, index) => {
    const old = main.children[index];
    if (!old.isEqualNode(part)) old.replaceWith(part);
  });
}

/**
 * @returns {Promise<Element | null>} The page's current content, if the coordinator answers.
 */
async function load() {
  try {
    // Not location.href: fetch refuses an address with a password in it.
    const response = await fetch(location.origin + location.pathname, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    return new DOMParser().parseFromString(await response.text(), "text/html").querySelector("main");
  } catch {
    return null;
  }
}

/** @returns {Promise<void>} */
async function refresh() {
  const fresh = await load();
  document.getElementById("offline")?.toggleAttribute("hidden", fresh !== null);
  if (fresh) show(fresh);
  setTimeout(refresh, INTERVAL_MS);
}

setTimeout(refresh, INTERVAL_MS);
