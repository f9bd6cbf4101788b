// Keeps what was typed through a change of language, a lapsed login or a refused form. The pages work without it.
// A draft stays in this tab, goes back only to the user who typed it, and is never submitted by itself.
"use strict";

const { user, posted, refused } = document.body.dataset;
const otherLanguage = document.querySelector("a[hreflang]");
const formPage = otherLanguage.getAttribute("href").replace(/[?&]lang=\w+$/, "");
const KEY = user ? "draft" : "draft-before-login";
const NEVER_KEPT = "[type=hidden], [type=password], [type=file], [autocomplete=one-time-code], [readonly]";

const isTicked = (control) => control.type === "checkbox" || control.type === "radio";
const valueOf = (control) => (isTicked(control) ? control.checked : control.value);

// Each control of the page, under a name that tells it from its twins in other forms.
function namedControls() {
  const named = new Map();
  for (const control of document.querySelectorAll("main :is(input, select, textarea)[name]")) {
    if (!control.form || control.matches(NEVER_KEPT)) continue;
    const action = (control.form.getAttribute("action") ?? "").split("?")[0];
    const about = [...control.form.querySelectorAll("[type=hidden][name=item]")].map((each) => each.value);
    let name = JSON.stringify([action, about, control.name, isTicked(control) && control.value]);
    while (named.has(name)) name += "+";
    named.set(name, control);
  }
  return named;
}

const controls = namedControls();
const served = new Map([...controls.values()].map((control) => [control, valueOf(control)]));

function keep(wanted) {
  // A page that answers a form was served with what had been typed, so all of it is kept.
  const typed = [...controls].filter(([, control]) => posted || valueOf(control) !== served.get(control));
  const values = typed.map(([name, control]) => [name, valueOf(control)]);
  sessionStorage.setItem(KEY, JSON.stringify({ user, formPage, wanted, values }));
}

function putBack(values) {
  for (const [name, value] of values) {
    const control = controls.get(name);
    if (!control || valueOf(control) === value) continue;
    control[isTicked(control) ? "checked" : "value"] = value;
    control.closest("details")?.setAttribute("open", "");
  }
}

function read(key) {
  return JSON.parse(sessionStorage.getItem(key));
}

// The server says that it did not take the form, so its draft is wanted back.
if (refused && read("draft")) sessionStorage.setItem("draft", JSON.stringify({ ...read("draft"), wanted: true }));

const isOnTheWayBack = user && refused;
if (!isOnTheWayBack) {
  const draft = read(KEY);
  sessionStorage.removeItem(KEY);
  if (draft?.wanted && draft.user === user && draft.formPage === formPage) putBack(draft.values);
}

// The answer to a form takes the form's own address, so that reloading it sends nothing again.
if (posted && user) history.replaceState(null, "", formPage);

otherLanguage.addEventListener("click", () => {
  if (controls.size) keep(true);
});
document.querySelector("main").addEventListener("submit", (event) => {
  if (user && event.target.getAttribute("method") === "post") keep(false);
});
document.addEventListener("click", (event) => {
  const isSecondClick = event.detail > 1;
  if (isSecondClick && event.target.closest("form[method=post] button")) event.preventDefault();
});
