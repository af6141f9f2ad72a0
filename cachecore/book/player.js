// Turns the pages of a player that cachecore drew. Nothing is computed here. A custom element
// starts whenever it joins a page, which in JupyterLab may be long after its script has run.
customElements.get("cc-start") || customElements.define("cc-start", class extends HTMLElement {
  connectedCallback() {
    const player = this.parentElement;
    if (player.querySelector(".cc-controls")) return;
    const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
    const scenes = [...player.querySelectorAll(".cc-scene")];
    const choice = make("select", { ariaLabel: "What to show" });
    choice.append(...scenes.map((scene) => new Option(scene.dataset.name)));
    const back = make("button", { type: "button", textContent: "Back" });
    const next = make("button", { type: "button", textContent: "Next" });
    const slider = make("input", { type: "range", min: 1, ariaLabel: "Step" });
    const spoken = make("span", { className: "cc-unseen", ariaLive: "polite" });

    const show = (step) => {
      const frames = [...scenes[choice.selectedIndex].children];
      const shown = Math.max(1, Math.min(step, frames.length));
      scenes.forEach((scene, i) => (scene.hidden = i !== choice.selectedIndex));
      frames.forEach((frame, i) => (frame.hidden = i + 1 !== shown));
      Object.assign(slider, { max: frames.length, value: shown });
      back.ariaDisabled = shown === 1;
      next.ariaDisabled = shown === frames.length;
      spoken.textContent = frames[shown - 1].querySelector("p").textContent;
    };
    const move = (by) => show(slider.valueAsNumber + by);

    back.onclick = () => move(-1);
    next.onclick = () => move(1);
    slider.oninput = choice.onchange = () => move(0);
    const controls = make("div", { className: "cc-controls" });
    controls.dataset.lmSuppressShortcuts = true; // JupyterLab would move to another cell.
    controls.onkeydown = (event) => {
      const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!by) return;
      event.stopPropagation(); // The site would go to another chapter.
      if (event.target.tagName === "BUTTON") move(by);
    };

    controls.append(...(scenes.length > 1 ? [choice] : []), back, slider, next);
    show([...scenes[0].children].findIndex((frame) => !frame.hidden) + 1);
    player.prepend(controls, spoken);
  }
});
