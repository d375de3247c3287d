// The browser's half of browser_store.py. A tab holds its own study in sessionStorage, which outlasts a reload. A copy in
// a slot of localStorage outlasts the tab. Each tab writes only to its own slot, so two never overwrite each other.
// When a tab turns to other work, unsaved work keeps its slot, and the tab takes a new one.
const OWN = "lifetest.own";
const SLOT = "lifetest.slot.";
const MOST_SLOTS = 8;

const newSlot = () => SLOT + Date.now() + Math.random().toString(36).slice(1);

function read(storage, key) {
  try {
    return JSON.parse(window[storage].getItem(key));
  } catch {
    return null; // storage is switched off, or the entry is damaged
  }
}

function slots() {
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(SLOT));
    return keys.map((slot) => ({ ...read("localStorage", slot), slot })).filter((kept) => kept.time).sort((a, b) => b.time - a.time);
  } catch {
    return [];
  }
}

// A copy with study format 2 does not say, and may well be the only one.
const isUnsaved = (kept) => kept.unsaved !== false;

// A link leaves the address once it is read, so that a reload does not ask about it again.
const hasLink = () => /^#view\d+\./.test(location.hash);

function takeLink() {
  const fragment = hasLink() ? location.hash.slice(1) : "";
  if (fragment) history.replaceState(history.state, "", location.pathname + location.search);
  return fragment;
}

function answer(tab, { question, wanted }) {
  const own = read("sessionStorage", OWN);
  const kept = (wanted ? slots().find(({ slot, work }) => wanted === slot || wanted === work) : own ?? slots()[0]) ?? {};
  // A duplicated tab starts with a copy of sessionStorage, so only a reload may take its slot over.
  const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
  tab.slot = wanted ? newSlot() : tab.slot ?? ((isReload && own?.slot) || newSlot());
  const others = slots().filter((other) => other.study && other.study !== kept.study);
  tab.work = undefined;
  tab.given = kept.study;
  return {
    question,
    fragment: (tab.fragment ??= takeLink()),
    study: kept.study,
    unsaved: isUnsaved(kept),
    too_large: kept.study === "" ? kept.name : "",
    others: others.map(({ slot, name, time }) => ({ slot, name, time })),
  };
}

function turnTo(tab, { work, restored }) {
  const held = read("localStorage", tab.slot);
  const goesOn = tab.work === undefined ? restored && held?.study === tab.given : tab.work === work;
  tab.work = work;
  if (goesOn) return;
  const earlier = slots().find((other) => other.work === work); // Undo has come back to it
  const isLeftBehind = Boolean(held?.study) && isUnsaved(held);
  if (earlier && !isLeftBehind) localStorage.removeItem(tab.slot);
  if (earlier || isLeftBehind) tab.slot = earlier?.slot ?? newSlot();
}

function keep(tab, { study, name, work, unsaved }) {
  const record = JSON.stringify({ study, name, work, unsaved, time: Date.now(), slot: tab.slot });
  sessionStorage.setItem(OWN, record);
  const others = slots().filter((other) => other.slot !== tab.slot);
  if (!localStorage.getItem(tab.slot) && others[0]?.study === study) return; // taken over, and not yet changed
  others.sort((a, b) => isUnsaved(b) - isUnsaved(a)); // what is saved elsewhere makes room first
  for (;;) {
    try {
      if (others.length < MOST_SLOTS) return localStorage.setItem(tab.slot, record);
    } catch (error) {
      if (!others.length) throw error;
    }
    if (!unsaved && isUnsaved(others.at(-1))) return; // an example or a saved study never pushes out unsaved work
    localStorage.removeItem(others.pop().slot);
  }
}

function forget() {
  slots().forEach(({ slot }) => localStorage.removeItem(slot));
  sessionStorage.setItem(OWN, "{}"); // so that a reload does not bring another tab's study
}

// After a restart the server runs nothing until the next click, and that click would be spent on the exchange.
function watchConnection(tab) {
  // A link that is pasted over an open page changes only the fragment, which loads nothing by itself.
  addEventListener("hashchange", () => hasLink() && location.reload());
  let wasConnected = true;
  setInterval(() => {
    const isConnected = Boolean(document.querySelector(`{{connected}}`));
    if (isConnected && !wasConnected) tab.trigger("back", Date.now());
    wasConnected = isConnected;
  }, 250);
  return tab;
}

export default function ({ data, setTriggerValue }) {
  const tab = (window.lifetestTab ??= watchConnection({ failed: false }));
  tab.trigger = setTriggerValue;
  if (data.asks) {
    setTriggerValue("answer", answer(tab, data));
    return;
  }
  tab.fragment = undefined; // the server has it
  let failed = tab.failed;
  try {
    if (data.forget && data.forget !== tab.forgot) {
      Object.assign(tab, { forgot: data.forget, sent: undefined });
      forget();
    }
    const news = [data.question, data.work, data.unsaved, data.study].join();
    if (data.study !== undefined && tab.sent !== news) {
      tab.sent = news;
      turnTo(tab, data);
      keep(tab, data);
      failed = false;
    }
  } catch {
    failed = true;
  }
  if (failed !== tab.failed) {
    tab.failed = failed;
    setTriggerValue("failed", Number(failed));
  }
}
