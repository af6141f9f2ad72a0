// Gives each live output its form, and passes what the reader types to Python, which computes and
// draws everything. Not a module, because a page opened from a file may not load one.
(() => {
  if (location.protocol === "file:") return;
  const { src, dataset } = document.currentScript;
  const SECONDS = 5;
  const STALL = 60; // Seconds. Once all has arrived, a slow device starts Python in silence.
  const OPENERS = { example: "Change this example", game: "Take LRU's place" };
  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };
  const button = (label, onclick) => make("button", { type: "button", onclick }, label);

  // One interpreter serves the page, and takes one question at a time.
  let worker;
  let queue = Promise.resolve();

  // The worker's next answer, unless it is silent for `seconds`. Progress restarts the count.
  function nextReply(seconds, complaint, onProgress) {
    let timer;
    return new Promise((resolve, reject) => {
      const wait = () => {
        clearTimeout(timer);
        timer = setTimeout(reject, 1000 * seconds, new Error(complaint));
      };
      wait();
      worker.onerror = () => reject(new Error("its files could not be loaded"));
      worker.onmessage = ({ data }) => {
        if (data.failure) return reject(new Error(data.failure));
        if (!("loaded" in data)) return resolve(data);
        if (!onProgress) return;
        wait();
        onProgress(data.loaded / dataset.bytes);
      };
    }).finally(() => clearTimeout(timer));
  }

  async function askNow(question, onProgress) {
    try {
      if (!worker) {
        worker = new Worker(new URL("worker.js", src), { type: "module" });
        onProgress(0);
        await nextReply(STALL, `its loading made no progress for ${STALL} seconds. Try again.`, onProgress);
      }
      worker.postMessage(question);
      return await nextReply(SECONDS, `it had run for ${SECONDS} seconds. Is there an endless loop?`);
    } catch (error) {
      worker?.terminate();
      worker = undefined;
      return { message: `Python stopped: ${error.message}` };
    }
  }
  const ask = (...question) => (queue = queue.then(() => askNow(...question)));

  function makeField([name, text, hint], id) {
    const isNumber = !["code", "requests", "predictions"].includes(name);
    const input = make(isNumber ? "input" : "textarea", { id, name, defaultValue: text, spellcheck: false });
    input.autocapitalize = input.autocomplete = "off";
    input.setAttribute("aria-describedby", `${id}-hint ${id}-error`);
    if (isNumber) input.inputMode = "numeric";
    else input.rows = name === "code" ? text.split("\n").length : Math.ceil(text.length / 60);
    const label = make("label", { htmlFor: id }, name.length > 1 ? name[0].toUpperCase() + name.slice(1) : name);
    return make(
      "div",
      { className: `cc-field ${isNumber ? "cc-short" : `cc-${name}`}` },
      label,
      make("small", { id: `${id}-hint` }, hint),
      input,
      make("p", { id: `${id}-error`, className: "cc-error", role: "alert" }),
    );
  }

  function keepIndent(event) {
    const line = event.target.value.slice(0, event.target.selectionStart).split("\n").at(-1);
    const indent = line.match(/^ */)[0] + (line.endsWith(":") ? "    " : "");
    // Unlike a change of value, this can be undone.
    if (document.execCommand("insertText", false, `\n${indent}`)) event.preventDefault();
  }

  function goLive(output, number) {
    const { kind, fields, fixed } = JSON.parse(output.dataset.live);
    const [desk, result] = output.children;
    const progress = make("progress", { hidden: true, ariaLabel: "Loading Python" });
    const status = make("span", { role: "status" });
    const spoken = make("span", { className: "cc-unseen", ariaLive: "polite" });
    const failure = make("p", { className: "cc-error", role: "alert" });
    const printed = make("pre", { className: "cc-printed", tabIndex: 0, ariaLabel: "What was printed" });
    const actions = make("div", { className: "cc-actions" }, make("button", {}, kind === "game" ? "New game" : "Run"));
    const inputs = fields.map((field) => makeField(field, `cc-${number}-${field[0]}`));
    // Folded, so that the results stay near the code.
    const fold = make("details", {}, make("summary", {}, "Change the requests, the predictions or k"));
    if (kind === "workbench") fold.append(...inputs.splice(1, Infinity, fold));
    const form = make("form", {}, ...inputs, actions, failure, printed, spoken);
    let typed, pause;
    let moves = [];
    let latest = 0;

    function showProgress(share) {
      Object.assign(progress, { hidden: false, value: share });
      const words = share < 1 ? `Loading Python (${Math.round(dataset.bytes / 1e6)} MB)…` : "Starting Python…";
      if (status.textContent !== words) status.textContent = words;
    }

    function showError({ field, message, line }) {
      const input = form.elements[field ?? "code"];
      const source = line && `Line ${line}: ${typed.code.split("\n")[line - 1]?.trim() ?? ""}\n`;
      const place = input?.nextElementSibling ?? failure;
      place.textContent = (source || "") + message;
      if (input) input.ariaInvalid = true;
      if (fold.contains(place)) fold.open = true;
      if (kind === "workbench") place.scrollIntoView({ block: "nearest" });
    }

    function showResult(html) {
      const controls = () => ["select", "input"].map((tag) => result.querySelector(tag));
      const [oldChoice, oldSlider] = controls();
      result.innerHTML = html; // Python has escaped all that the reader typed.
      const [choice, slider] = controls();
      // Stay in the same scene, and at the same step unless that was the last.
      if (choice) choice.selectedIndex = oldChoice.selectedIndex;
      if (slider && oldSlider && oldSlider.value !== oldSlider.max) slider.value = oldSlider.value;
      slider?.dispatchEvent(new Event("input"));
      spoken.textContent = result.querySelector(":scope > .cc-player:has(.cc-moves) p, .cc-caption").textContent;
    }

    async function run(newMoves) {
      moves = newMoves;
      const mine = ++latest;
      result.ariaBusy = true;
      status.textContent = "Running…";
      const values = { ...fixed, ...typed, ...(kind === "game" && { moves }) };
      const reply = await ask({ kind, arguments: values }, showProgress);
      if (mine !== latest) return;
      progress.hidden = true;
      result.ariaBusy = false;
      result.classList.toggle("cc-stale", !reply.html);
      status.textContent = kind === "workbench" && reply.html ? "Done" : "";
      printed.textContent = reply.printed ?? "";
      form.querySelectorAll(".cc-error").forEach((error) => error.replaceChildren());
      form.querySelectorAll("[aria-invalid]").forEach((input) => (input.ariaInvalid = null));
      if (!reply.html) return showError(reply);
      const wasHere = output.contains(document.activeElement);
      showResult(reply.html);
      if (kind === "game" && wasHere) result.querySelector("button").focus({ preventScroll: true });
    }

    function start() {
      clearTimeout(pause);
      typed = Object.fromEntries(new FormData(form));
      run([]);
    }

    function play(move) {
      if (!move || result.ariaBusy === "true" || result.matches(".cc-stale")) return;
      run([...moves, move.dataset.move]);
    }

    form.onsubmit = (event) => {
      event.preventDefault();
      start();
    };
    form.onkeydown = (event) => {
      if (event.key !== "Enter" || event.target.tagName !== "TEXTAREA" || event.isComposing) return;
      if (event.target.name === "code" && !event.ctrlKey && !event.metaKey) return keepIndent(event);
      event.preventDefault();
      start();
    };
    if (kind === "example") {
      form.oninput = () => {
        clearTimeout(pause);
        pause = setTimeout(start, 400);
      };
      const reset = () => {
        form.reset();
        start();
      };
      actions.append(button("Reset", reset));
    }
    if (kind === "game") {
      actions.append(button("Undo", () => run(moves.slice(0, -1))));
      result.onclick = (event) => play(event.target.closest("[data-move]"));
      result.onkeydown = (event) => {
        if (!/^\d$/.test(event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
        play(result.querySelector(`[aria-keyshortcuts="${event.key}"]`));
      };
    }
    actions.append(progress, status);
    result.querySelector(".cc-listing")?.remove();
    output.append(result.querySelector("style")); // The player's, which must outlast the player.
    const open = () => {
      desk.replaceChildren(form);
      form.querySelector("textarea, button").focus();
      start();
    };
    desk.replaceChildren(kind in OPENERS ? button(OPENERS[kind], open) : form);
  }

  document.querySelectorAll(".cc-live").forEach(goLive);
})();
