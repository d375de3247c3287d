// The browser's half of keeping.py. A tab holds its own study in sessionStorage, which outlasts a reload. A copy in
// a slot of localStorage outlasts the tab. Each tab writes only to its own slot, so two never overwrite each other.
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

function answer(tab, { question, wanted }) {
  const own = read("sessionStorage", OWN);
  const kept = (wanted ? read("localStorage", wanted) : own ?? slots()[0]) ?? {};
  // A duplicated tab starts with a copy of sessionStorage, so only a reload may take its slot over.
  const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
  tab.slot = wanted ? newSlot() : tab.slot ?? ((isReload && own?.slot) || newSlot());
  const others = slots().filter((other) => other.study && other.study !== kept.study);
  return {
    question,
    study: kept.study,
    too_large: kept.study === "" ? kept.name : "",
    others: others.map(({ slot, name, time }) => ({ slot, name, time })),
  };
}

function keep(tab, { study, name }) {
  const record = JSON.stringify({ study, name, time: Date.now(), slot: tab.slot });
  sessionStorage.setItem(OWN, record);
  const others = slots().filter((other) => other.slot !== tab.slot);
  if (!localStorage.getItem(tab.slot) && others[0]?.study === study) return; // taken over, and not yet changed
  for (;;) {
    try {
      if (others.length < MOST_SLOTS) return localStorage.setItem(tab.slot, record);
    } catch (error) {
      if (!others.length) throw error;
    }
    localStorage.removeItem(others.pop().slot); // the oldest makes room
  }
}

function forget() {
  slots().forEach(({ slot }) => localStorage.removeItem(slot));
  sessionStorage.setItem(OWN, "{}"); // so that a reload does not bring another tab's study
}

// After a restart the server runs nothing until the next click, and that click would be spent on the exchange.
function watchConnection(tab) {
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
  let failed = tab.failed;
  try {
    if (data.forget && data.forget !== tab.forgot) {
      Object.assign(tab, { forgot: data.forget, sent: undefined });
      forget();
    }
    if (data.study !== undefined && tab.sent !== data.question + data.study) {
      tab.sent = data.question + data.study;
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
