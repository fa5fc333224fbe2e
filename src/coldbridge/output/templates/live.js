// Follow `coldbridge watch`. A page opened from a disk may not fetch a file, but it may load a script repeatedly.
(() => {
  const stamp = document.currentScript.dataset.stamp;
  const bar = document.body.appendChild(document.createElement("div"));
  bar.id = "live";
  bar.hidden = true;
  let shown = "";

  // The URL carries the scroll position across a reload, since such a page may be denied the browser's storage.
  const position = /^#at=(\d+)$/.exec(location.hash);
  if (position) {
    history.scrollRestoration = "manual";
    const restore = () => scrollTo(0, Number(position[1]));
    let moved = false;
    for (const kind of ["wheel", "keydown", "pointerdown"]) addEventListener(kind, () => (moved = true));
    new ResizeObserver(() => moved || Math.abs(scrollY - position[1]) < 2 || performance.now() > 2000 || restore()).observe(document.body);
    addEventListener("load", restore);
    restore();
  }

  window.coldbridgeWatch = (state) => {
    if (state.stamp && state.stamp !== stamp) {
      history.replaceState(null, "", `#at=${Math.round(scrollY)}`);
      location.reload();
    } else if (JSON.stringify(state) !== shown) {
      shown = JSON.stringify(state);
      bar.className = `verdict screen-only ${state.tone}`;
      bar.replaceChildren(Object.assign(document.createElement("strong"), { textContent: state.headline }));
      for (const line of state.lines) bar.append(Object.assign(document.createElement("div"), { textContent: line }));
      bar.hidden = false;
    }
  };

  const poll = () => {
    const script = document.createElement("script");
    script.src = `.coldbridge-watch.js?${Date.now()}`;
    script.onload = script.onerror = () => {
      script.remove();
      setTimeout(poll, 100);
    };
    document.head.append(script);
  };
  poll();
})();
